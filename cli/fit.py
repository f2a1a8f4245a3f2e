"""The commands that turn records into parts of a scenario.

Each has the options of its function, under the same names, and passes them on as they are.
"""

from collections.abc import Callable
from json import dumps
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from ..model.result import Result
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


def _value(metavar: str, explanation: str) -> Any:
    return Option(metavar=metavar, help=explanation)


File = Annotated[
    Path, Argument(metavar="FILE", help="A CSV, TSV or XLSX file. Name columns, or count from 1.")
]
Period = Annotated[
    str | None,
    _value(
        "LENGTH",
        "One model period: a number in the records' unit (default 1), or such as 8h (with dates, 1d).",
    ),
]
Where = Annotated[
    list[str] | None,
    _value(
        "COL=VALUE", "Keep only such rows. COL!=VALUE leaves them out; COL~WORD matches a word. Repeatable."
    ),
]
Missing = Annotated[list[str] | None, _value("VALUE", "A value that means 'not recorded'. Repeatable.")]
DropInvalid = Annotated[
    bool, Option("--drop-invalid", help="Leave out invalid rows, and name them. This can bias the fit.")
]
Sheet = Annotated[str | None, _value("NAME", "The sheet of a workbook, if several could be meant.")]
Separator = Annotated[str | None, _value("SIGN", "comma, semicolon, tab, space or one sign, if in doubt.")]
Decimal = Annotated[str | None, _value("point|comma", "The decimal mark, if 1,234 is ambiguous.")]
Dates = Annotated[str | None, _value("dmy|mdy|ymd", "The order, if 03/04/2026 is ambiguous.")]
Encoding = Annotated[str | None, _value("NAME", "Such as cp1250, if letters come out wrong.")]
Unit = Annotated[str, _value("COL[,COL]", "What names the machine or part.")]
Time = Annotated[str, _value("COL", "The date, or the running time.")]


def _fit_and_show(fit: Callable[..., Result], arguments: dict[str, Any], default_folder: str) -> None:
    own = {name: value for name, value in arguments.items() if name != "output"}
    arguments["output"].present(lambda _: fit(**own), default_folder=default_folder)


@app.command(epilog=options.examples(_DURATIONS, "fit durations repairs.xlsx --column hours --period 8"))
@options.with_groups
def durations(
    file: File,
    column: Annotated[str | None, _value("COL", "The durations; or give --start and --end.")] = None,
    start: Annotated[
        str | None, _value("COL[,COL]", "When each job began; or a date and a time of day.")
    ] = None,
    end: Annotated[str | None, _value("COL[,COL]", "When it ended; empty if it is still open.")] = None,
    censored: Annotated[str | None, _value("COL", "Says yes or open for a job that is still open.")] = None,
    as_of: Annotated[
        str | None, _value("TIME", "When jobs with no end were open. Default: the latest time.")
    ] = None,
    blank_end: Annotated[
        str | None, _value("open|missing", "What an empty end means, if no status says.")
    ] = None,
    period: Period = None,
    where: Where = None,
    missing: Missing = None,
    drop_invalid: DropInvalid = False,
    sheet: Sheet = None,
    separator: Separator = None,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    *,
    output: Report,
) -> None:
    """Fit a law to repair times or lead times."""
    _fit_and_show(library.fit_durations, locals(), "fit-durations")


@app.command(epilog=options.examples(_WEAR, "fit wear rounds.csv --states good,worn,failed --new-life"))
@options.with_groups
def wear(
    file: File,
    unit: Unit = "unit",
    time: Time = "time",
    state: Annotated[str, _value("COL", "The wear state, grade or reading.")] = "state",
    wide: Annotated[bool, Option("--wide", help="There is one row a unit, and one column a time.")] = False,
    before: Annotated[
        str | None, _value("COL", "The earlier state, if a row is a pair; --time is its gap.")
    ] = None,
    edges: Annotated[
        str | None, _value("A,B,...", "Cut readings into states here. The last is failure.")
    ] = None,
    states: Annotated[str | None, _value("A,B,...", "The grades, from new to failed.")] = None,
    period: Period = None,
    adjacent: Annotated[bool, Option("--adjacent", help="Allow steps to the next state only.")] = False,
    new_life: Annotated[bool, Option("--new-life", help="Take a state that improves for a repair.")] = False,
    worst_so_far: Annotated[
        bool, Option("--worst-so-far", help="Readings are noisy: take the worst that a life has shown.")
    ] = False,
    timed_failures: Annotated[
        bool, Option("--timed-failures", help="Failures are recorded when they happen, not when found.")
    ] = False,
    confidence: options.Confidence = 0.95,
    where: Where = None,
    missing: Missing = None,
    drop_invalid: DropInvalid = False,
    sheet: Sheet = None,
    separator: Separator = None,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    *,
    output: Report,
) -> None:
    """Fit a wear matrix to inspections."""
    _fit_and_show(library.fit_wear, locals(), "fit-wear")


@app.command(epilog=options.examples(_LIFE))
@options.with_groups
def life(
    file: File,
    unit: Unit = "unit",
    time: Time = "time",
    event: Annotated[str, _value("COL", "What happened.")] = "event",
    failure: Annotated[
        list[str],
        _value("VALUE", "The event that is a failure; others are planned replacements. Repeatable."),
    ] = ["failure"],  # noqa: B006 (typer reads the default, and nothing changes it)
    running: Annotated[
        list[str] | None, _value("VALUE", "An event that only says that the unit still ran. Repeatable.")
    ] = None,
    as_of: Annotated[
        str | None, _value("TIME", "When the last lives still ran. Default: the latest time.")
    ] = None,
    period: Period = None,
    where: Where = None,
    missing: Missing = None,
    drop_invalid: DropInvalid = False,
    sheet: Sheet = None,
    separator: Separator = None,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    *,
    output: Report,
) -> None:
    """Fit a life law to a log of failures and planned replacements."""
    _fit_and_show(library.fit_life, locals(), "fit-life")


@app.command(epilog=options.examples(_EXAMPLE))
def example(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to put them. No file is replaced.")],
    json: options.Json = False,
) -> None:
    """Write synthetic records to try the fits on."""
    from ..experiments.resample.example_records import copy_example

    paths = [str(path) for path in copy_example(folder)]
    say(dumps({"files": paths}) if json else "\n  ".join(["Wrote synthetic records:", *paths]))
