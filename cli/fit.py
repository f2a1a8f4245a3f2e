"""The commands that turn records into parts of a scenario."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from . import options
from .output import present, say

_DURATIONS = "fit durations work-orders.csv --start opened --end closed"
_WEAR = "fit wear lasers.xlsx --time hours --state drift --edges 2,4,6,8,10"
_EXAMPLE = "fit example plant"

app = Typer(
    help="Fit duration laws and a wear matrix to a plant's records.",
    epilog=options.examples(_EXAMPLE, _DURATIONS, _WEAR),
    no_args_is_help=True,
    rich_markup_mode=None,
)

File = Annotated[Path, Argument(metavar="FILE", help="A CSV, TSV or XLSX file with a row of column names.")]
Period = Annotated[
    str | None,
    Option(
        metavar="LENGTH",
        help="One model period: a number in the records' unit (default 1), or with dates such as 8h "
        "(default 1d).",
    ),
]
Where = Annotated[
    list[str] | None, Option(metavar="COL=VALUE", help="Keep only the rows with this value. Repeatable.")
]
DropInvalid = Annotated[bool, Option("--drop-invalid", help="Leave out invalid rows, and name them.")]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="The sheet of a workbook, if several could be meant.")
]
Decimal = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark, if 1,234 is ambiguous.")
]
Dates = Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="The order, if 03/04/2026 is ambiguous.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Such as cp1250, if letters come out wrong.")]


@app.command(epilog=options.examples(_DURATIONS, "fit durations repairs.xlsx --column hours --period 8"))
def durations(
    file: File,
    column: Annotated[
        str | None, Option(metavar="COL", help="The durations; or give --start and --end.")
    ] = None,
    start: Annotated[str | None, Option(metavar="COL", help="When each job began.")] = None,
    end: Annotated[
        str | None, Option(metavar="COL", help="When it ended; empty if it is still open.")
    ] = None,
    censored: Annotated[str | None, Option(metavar="COL", help="Says yes or 1 for a job still open.")] = None,
    as_of: Annotated[
        str | None, Option(metavar="TIME", help="When jobs with no end were open. Default: the latest time.")
    ] = None,
    period: Period = None,
    where: Where = None,
    drop_invalid: DropInvalid = False,
    sheet: Sheet = None,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Fit a law to repair times or lead times."""
    from ..calibration.durations.fit import fit_durations

    fit = partial(
        fit_durations,
        file,
        column=column,
        start=start,
        end=end,
        censored=censored,
        as_of=as_of,
        period=period,
        where=where,
        drop_invalid=drop_invalid,
        sheet=sheet,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
    )
    present(lambda _: fit(), json, out, default_folder="fit-durations")


@app.command(epilog=options.examples(_WEAR, "fit wear rounds.csv --states good,worn,failed --new-life"))
def wear(
    file: File,
    unit: Annotated[str, Option(metavar="COL[,COL]", help="What names the machine or part.")] = "unit",
    time: Annotated[str, Option(metavar="COL", help="The date, or the running time.")] = "time",
    state: Annotated[str, Option(metavar="COL", help="The wear state, grade or reading.")] = "state",
    edges: Annotated[
        str | None, Option(metavar="A,B,...", help="Cut readings into states here. The last edge is failure.")
    ] = None,
    states: Annotated[str | None, Option(metavar="A,B,...", help="The grades, from new to failed.")] = None,
    period: Period = None,
    adjacent: Annotated[bool, Option("--adjacent", help="Allow steps to the next state only.")] = False,
    new_life: Annotated[bool, Option("--new-life", help="Take a state that improves for a repair.")] = False,
    timed_failures: Annotated[
        bool, Option("--timed-failures", help="Failures are recorded when they happen, not when found.")
    ] = False,
    confidence: options.Confidence = 0.95,
    where: Where = None,
    drop_invalid: DropInvalid = False,
    sheet: Sheet = None,
    decimal: Decimal = None,
    dates: Dates = None,
    encoding: Encoding = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Fit a wear matrix to inspections."""
    from ..calibration.wear.fit import fit_wear

    fit = partial(
        fit_wear,
        file,
        unit=unit,
        time=time,
        state=state,
        edges=edges,
        states=states,
        period=period,
        adjacent=adjacent,
        new_life=new_life,
        timed_failures=timed_failures,
        confidence=confidence,
        where=where,
        drop_invalid=drop_invalid,
        sheet=sheet,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
    )
    present(lambda _: fit(), json, out, default_folder="fit-wear")


@app.command(epilog=options.examples(_EXAMPLE))
def example(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to put them. No file is replaced.")],
    json: options.Json = False,
) -> None:
    """Write synthetic records to try the fits on."""
    from json import dumps

    from ..experiments.resample.example_records import copy_example

    paths = [str(path) for path in copy_example(folder)]
    say(dumps({"files": paths}) if json else "\n  ".join(["Wrote synthetic records:", *paths]))
