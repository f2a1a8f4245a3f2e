"""Arguments and options that commands share, so that each means one thing everywhere."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ..model.errors import InputError

if TYPE_CHECKING:
    from ..model.scenario import Scenario

POLICY_HELP = (
    "Control limits such as 5,2,1,0,0; order-from-2, order-from-fair or order-from-3w (that limit at every "
    "level); optimal (the best order table); run-to-failure; order-at-once; or a file from `solve --json`. "
    "With a shelf, the limits for fitting the part follow a slash: order-from-0/maintain-from-3."
)

ScenarioName = Annotated[
    str,
    Argument(
        metavar="SCENARIO",
        help="A TOML file, or a bundled scenario: paper, press, textbook, workshop, grades or life.",
    ),
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a dotted scenario key to a TOML value. Repeatable."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        help="Where the report, plots and tables go. Default: wearline-out/COMMAND, unless --json.",
    ),
]
OutIfAsked = Annotated[Path | None, Option(metavar="DIR", help="Also write a report, plots and tables here.")]
# Taken as a list only so that `one_policy` can refuse a second.
PolicyText = Annotated[
    list[str] | None,
    Option("--policy", metavar="POLICY", help=f"{POLICY_HELP} Default: the best control limits."),
]
Seed = Annotated[
    int | None, Option(metavar="N", help="The same seed gives the same numbers. Default: a new one.")
]
Confidence = Annotated[float, Option(metavar="P", help="The confidence level.")]
CheckpointFile = Annotated[
    Path | None,
    Option("--checkpoint", metavar="FILE", help="Save progress here, and go on from it if it exists."),
]


def examples(*commands: str) -> str:
    """The end of a command's help. The marker keeps click from joining the lines."""
    return "\b\nExamples:\n" + "\n".join(f"  wearline {command}" for command in commands)


def load_scenario(name: str, settings: list[str] | None) -> "Scenario":
    from ..files.scenario_file import load
    from ..model.overrides import parse_settings

    return load(name, parse_settings(settings or []))


def one_policy(given: list[str] | None) -> str | None:
    if given and len(given) > 1:
        raise InputError(
            f"it is given {len(given)} times, but this command takes one policy. "
            "To set policies side by side, use `wearline compare`.",
            "--policy",
        )
    return given[0] if given else None


def words(given: list[str] | None) -> list[str]:
    """The values of an option that may be repeated, and may list several with commas."""
    return [word.strip() for text in given or [] for word in text.split(",")]


def numbers(given: list[str] | None, option: str) -> list[float]:
    try:
        return [float(word) for word in words(given)]
    except ValueError:
        raise InputError(
            f"'{','.join(given or [])}' is not a list of numbers. Write it like 0.5,1,2.", option
        ) from None
