"""Arguments and options that commands share, so that each means one thing everywhere.

Options that go together are the fields of a dataclass. A command takes such a group as one parameter.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..model.errors import InputError
from ..reporting.progress import showing_progress

if TYPE_CHECKING:
    from ..model.scenario import Scenario

POLICY_HELP = (
    "Control limits such as 5,2,1,0,0; order-from-2, order-from-fair or order-from-3w (that limit at every "
    "level); optimal (the best order table); run-to-failure; order-at-once; or a file from `solve --json`. "
    "With a shelf, the limits for fitting the part follow a slash: order-from-0/maintain-from-3."
)

Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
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


@dataclass(frozen=True)
class Line:
    """The scenario, and the changes to it."""

    scenario: Annotated[
        str,
        Argument(
            metavar="SCENARIO",
            help="A TOML file, or a bundled scenario: paper, press, pump, bearing, textbook, workshop, "
            "grades or life.",
        ),
    ] = "paper"
    settings: Annotated[
        list[str] | None,
        Option(
            "--set", metavar="KEY=VALUE", help="Change a dotted scenario key to a TOML value. Repeatable."
        ),
    ] = None

    @property
    def changes(self) -> dict[str, Any]:
        from ..model.overrides import parse_settings

        return parse_settings(self.settings or [])

    def load(self) -> "Scenario":
        from ..files.scenario_file import load

        return load(self.scenario, self.changes)

    def load_with(self, records: Path) -> tuple["Scenario", Any]:
        """The scenario with the fits that a records file asks for, and those fits."""
        from ..experiments.resample.fitted_scenario import load_with_records

        with showing_progress("fitting the records"):
            return load_with_records(self.scenario, records, self.changes)


@dataclass(frozen=True)
class Run:
    """The options of a run. Its confidence repeats the functions' default, which --help must not import."""

    periods: Annotated[
        float | None,
        Option(metavar="N", help="How long to simulate, such as 1e9. With --precision, the most to spend."),
    ] = None
    precision: Annotated[
        str | None,
        Option(metavar="W", help="Simulate until the half-width is W or less: 0.001, or 0.1% of g."),
    ] = None
    confidence: Confidence = 0.95
    seed: Seed = None
    workers: Annotated[int | None, Option(metavar="N", help="Cores to use. Default: all.")] = None
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
    ] = None


@dataclass(frozen=True)
class RunForAVerdict(Run):
    confidence: Confidence = 0.999


@dataclass(frozen=True)
class Reading:
    """How to read a file, where that cannot be told from the file."""

    sheet: Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")] = None
    decimal: Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="That of a text file.")] = None
    separator: Annotated[str | None, Option(metavar="CHARACTER", help="What stands between cells.")] = None


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each group in place of the parameter that takes it."""
    declared = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: each.annotation for name, each in declared.items() if is_dataclass(each.annotation)
    }

    @wraps(command)
    def with_flags(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    flags = []
    for name, parameter in declared.items():
        members = inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]
        flags += [member.replace(kind=member.KEYWORD_ONLY) for member in members]
    with_flags.__signature__ = inspect.Signature(flags)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {flag.name: flag.annotation for flag in flags}
    return with_flags


def examples(*commands: str) -> str:
    """The end of a command's help. The marker keeps click from joining the lines."""
    return "\b\nExamples:\n" + "\n".join(f"  wearline {command}" for command in commands)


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
