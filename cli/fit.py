"""The commands that turn records into parts of a scenario, and that say what the records cannot tell."""

from dataclasses import Field, asdict, make_dataclass
from json import dumps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from ..calibration.options import DurationOptions, FitOptions, LifeOptions, WearOptions, form_of, options_of
from . import library, options
from .output import Report, say

_DURATIONS = "fit durations work-orders.csv --start opened --end closed"
_WEAR = "fit wear lasers.xlsx --time hours --state drift --edges 2,4,6,8,10"
_LIFE = "fit life failures.csv --unit machine --time date --failure breakdown"
_EXAMPLE = "fit example plant"

app = Typer(
    help="Fit durations, wear or the machine's life to records.",
    epilog=options.examples(_EXAMPLE, _DURATIONS, _WEAR, _LIFE),
    no_args_is_help=True,
    rich_markup_mode=None,
)


def _add_fit(name: str, kind: type[FitOptions], job: str, *examples: str) -> None:
    """A command that has the options of its function, and passes them on as they are."""

    def command(flags: Any, output: Report) -> None:
        output.present(getattr(library, f"fit_{name}"), **asdict(flags))

    file = Argument(metavar="FILE", help="A CSV, TSV or XLSX file. Name columns, or count from 1.")
    flags = [("file", Annotated[Path, file]), *map(_as_flag, options_of(kind).values())]
    command.__annotations__["flags"] = make_dataclass("Flags", flags)
    app.command(name, help=job, epilog=options.examples(*examples))(options.with_groups(command))


def _as_flag(option: Field[Any]) -> Any:
    form = form_of(option)
    explanation = option.metadata["help"]
    default = option.default
    if form.on_command_line == list[str] | None:
        explanation += " Repeatable."
        default = default and (default,)
    flag = Option("--" + option.name.replace("_", "-"), metavar=form.metavar or None, help=explanation)
    return option.name, Annotated[form.on_command_line, flag], default


_add_fit(
    "durations",
    DurationOptions,
    "Fit a law to repair times or lead times.",
    _DURATIONS,
    "fit durations repairs.xlsx --column hours --period 8",
)
_add_fit(
    "wear",
    WearOptions,
    "Fit a wear matrix to inspections.",
    _WEAR,
    "fit wear rounds.csv --states good,worn,failed --new-life",
)
_add_fit(
    "life",
    LifeOptions,
    "Fit a life law to a log of events or a table of lives.",
    _LIFE,
    "fit life pumps.xlsx --age hours --event status --failure F",
)


@app.command(epilog=options.examples(_EXAMPLE))
def example(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to put them. No file is replaced.")],
    json: options.Json = False,
) -> None:
    """Write synthetic records to try the fits on."""
    from ..files.scenario_file import copy_example

    paths = [str(path) for path in copy_example(folder)]
    say(dumps({"files": paths}) if json else "\n  ".join(["Wrote synthetic records:", *paths]))


def resample(
    *,
    records: Annotated[
        Path, Option(metavar="FILE", help="A TOML file that names the records and says how each is read.")
    ],
    line: options.Line,
    policy: options.PolicyText = None,
    resamples: Annotated[int, Option(metavar="N", help="How many times to fit and solve again.")] = 200,
    confidence: options.Confidence = 0.95,
    seed: options.Seed = None,
    output: Report,
) -> None:
    """Say how far the records leave g and the policy in doubt."""
    scenario, fits = line.load_with(records)
    chosen = options.one_policy(policy)
    output.present(
        library.resample, scenario, fits, chosen, resamples=resamples, confidence=confidence, seed=seed
    )
