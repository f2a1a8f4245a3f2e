"""The options of each fit, for its function, its command and its section of a records file.

`wearline --help` imports this file, so it imports nothing that is slow.
"""

# ruff: noqa: RUF009 (`_option` gives a field)

import datetime
import inspect
import os
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, Field, dataclass, field, fields
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any, ParamSpec, TypeAlias, TypeVar, get_args

from ..model import errors

if TYPE_CHECKING:
    import pandas as pd

    from ..model.units import Units

_Arguments = ParamSpec("_Arguments")
_Options = TypeVar("_Options")
_Fit = TypeVar("_Fit")

_HELP_WIDTH = 100
_FILE_HELP = "    file: A CSV, TSV or XLSX file, or a DataFrame. Columns go by name, or by number from 1."


@dataclass(frozen=True)
class Form:
    """How a kind of value is written: its `metavar` after a flag, and `advice` for a records file."""

    metavar: str
    advice: str
    on_command_line: Any = str | None


_Value: TypeAlias = str | float | datetime.datetime | datetime.date
_NAME = "a name in quotes, or a number"
_TEXT = "text in quotes"

Flag = Annotated[bool, Form("", "true or false", bool)]
Column = Annotated[str | int | None, Form("COL", _NAME)]
Columns = Annotated[
    str | int | Sequence[str | int] | None, Form("COL[,COL]", "a name in quotes, or a list of them")
]
Listed = Annotated[str | Sequence[str | float] | None, Form("A,B,...", "a list, or text in quotes")]
Values = Annotated[
    _Value | Sequence[_Value] | None, Form("VALUE", "a value, or a list of them", list[str] | None)
]
Moment = Annotated[_Value | None, Form("TIME", "a date or a number")]
PeriodLike = Annotated[str | float | None, Form("LENGTH", 'a number, or text such as "8h"')]
Where = Annotated[
    str | Sequence[str] | Mapping[str, object] | None,
    Form(
        "COL=VALUE",
        'a table such as { kind = "corrective" }, or a list such as ["kind!=test"]',
        list[str] | None,
    ),
]


def _option(explanation: str, default: Any = None) -> Any:
    return field(default=default, metadata={"help": explanation})


def form_of(option: Field[Any]) -> Form:
    form: Form = get_args(option.type)[1]
    return form


@dataclass(frozen=True)
class FitOptions:
    """What every fit takes."""

    file: "str | os.PathLike[str] | pd.DataFrame"
    _: KW_ONLY
    period: PeriodLike = _option(
        "One model period: a number in the records' unit (default 1), or such as 8h (with dates, 1d)."
    )
    where: Where = _option(
        "The rows to use, as kind=repair. kind!=test leaves rows out, and status~done matches one word."
    )
    missing: Values = _option("A value that means 'not recorded'.")
    drop_invalid: Flag = _option("Leave out invalid rows, and name them. This can bias the fit.", False)
    sheet: Annotated[str | int | None, Form("NAME", _NAME)] = _option(
        "The sheet of a workbook, if several could be meant."
    )
    separator: Annotated[str | None, Form("SIGN", _TEXT)] = _option(
        "comma, semicolon, tab, space or one sign, if the file leaves it in doubt."
    )
    decimal: Annotated[str | None, Form("point|comma", _TEXT)] = _option(
        "The decimal mark, point or comma, if 1,234 is ambiguous."
    )
    dates: Annotated[str | None, Form("dmy|mdy|ymd", _TEXT)] = _option(
        "The order, dmy, mdy or ymd, if 03/04/2026 is ambiguous."
    )
    encoding: Annotated[str | None, Form("NAME", _TEXT)] = _option(
        "Such as cp1250, if letters come out wrong."
    )
    _units: "Units | None" = None  # No option: a records file passes on those of its scenario.

    @classmethod
    def of_no_use(cls, given: Collection[str]) -> set[str]:
        """The options that mean nothing for the shape of records that the `given` ones describe."""
        return set()

    def refuse_those_of_no_use(self, problem: str) -> None:
        given = [
            name for name, each in options_of(self).items() if _differs(getattr(self, name), each.default)
        ]
        for name in sorted(self.of_no_use(given).intersection(given)):
            raise errors.InputError(problem, errors.option(name))


@dataclass(frozen=True, kw_only=True)
class DurationOptions(FitOptions):
    column: Column = _option("The durations. Not needed if there is only one column, or with start and end.")
    start: Columns = _option(
        "When each job began. Date,From joins a column of dates and one of times of day."
    )
    end: Columns = _option("When it ended. A job with no end is still open, unless it is said to be closed.")
    censored: Column = _option("Says yes or open for a job that is still open.")
    finished: Column = _option("The opposite: says yes or closed for a job that is finished.")
    count: Column = _option("How many jobs the row stands for.")
    as_of: Moment = _option("When the jobs with no end were open. Default: the latest time in the rows used.")
    blank_end: Annotated[str | None, Form("open|missing", _TEXT)] = _option(
        "What an empty end means where no status says: open, or missing to leave the job out."
    )

    @classmethod
    def of_no_use(cls, given: Collection[str]) -> set[str]:
        return set() if "start" in given else {"as_of", "blank_end"}


@dataclass(frozen=True, kw_only=True)
class _LogOptions(FitOptions):
    unit: Columns = _option("The column that names the machine or part, or several that do so.", "unit")
    time: Column = _option("The column of dates, or of running times.", "time")


@dataclass(frozen=True, kw_only=True)
class WearOptions(_LogOptions):
    state: Column = _option("The column of grades or readings.", "state")
    wide: Flag = _option("There is one row a unit, and one column a time, with that time as its name.", False)
    before: Column = _option(
        "The earlier state, if a row is a pair of inspections. The time is then the gap."
    )
    edges: Listed = _option("The readings at which each worse state begins. The last is failure.")
    states: Listed = _option("The grades from new to failed. B=C makes two of them one state.")
    adjacent: Flag = _option("Allow steps to the next state only.", False)
    new_life: Flag = _option("A state that improves is a repair, and starts a new life.", False)
    worst_so_far: Flag = _option("Readings are noisy: take the worst that a life has shown.", False)
    timed_failures: Flag = _option("Failures are recorded when they happen, not when found.", False)
    confidence: Annotated[float, Form("P", "a number such as 0.95", float)] = _option(
        "The confidence of the intervals.", 0.95
    )


@dataclass(frozen=True, kw_only=True)
class LifeOptions(_LogOptions):
    event: Column = _option(
        "The column that says what happened. A table of failures alone needs none.", "event"
    )
    failure: Values = _option(
        "The event that is a failure. Any other ends a life with no failure.", "failure"
    )
    age: Column = _option("One row a life: its age when it failed, or when it was last seen working.")
    start: Columns = _option("One row a life: when it was fitted. Date,From joins a date and a time of day.")
    end: Columns = _option("When it was removed. With no end, it still runs.")
    lower: Column = _option("One row a life: the age at which it was last seen working.")
    upper: Column = _option("The age by which it had failed. With no upper age, it still runs.")
    entry: Column = _option("The age at which the life came under observation.")
    count: Column = _option("How many lives the row stands for.")
    running: Values = _option(
        "In a log, an event that only says that the unit still ran. Each is then followed to its last row."
    )
    from_new: Flag = _option(
        "In a log, time counts from each unit's first start, so its first life counts too.", False
    )
    since: Moment = _option("When the log begins. A life that began earlier, or may have, is left out.")
    until: Annotated[str | None, Form("last-row", _TEXT)] = _option(
        "With last-row, each unit is followed only to its own last row."
    )
    as_of: Moment = _option("When the last lives still ran. Default: the latest time in the rows used.")

    @classmethod
    def of_no_use(cls, given: Collection[str]) -> set[str]:
        shape = next((name for name in ("age", "start", "lower") if name in given), "time")
        of_shape = {
            "age": {"age", "event", "failure", "entry", "count"},
            "start": {"start", "end", "event", "failure", "entry", "count", "since", "as_of"},
            "lower": {"lower", "upper", "entry", "count"},
            "time": {"time", "event", "failure", "running", "from_new", "since", "until", "as_of"},
        }
        unused = set().union(*of_shape.values()) - of_shape[shape]
        return unused | {"as_of"} if "until" in given else unused


def _differs(value: object, default: object) -> bool:
    """The command line gives a list where the default is one value."""
    return value is not None and repr(value) not in map(repr, [default, [default], (default,), [], ()])


def options_of(kind: Any) -> dict[str, Field[Any]]:
    """All but the file, by name. A fit's own come before those that all fits take."""
    common = [option.name for option in fields(FitOptions)]
    in_order = sorted(fields(kind), key=lambda option: option.name in common)
    return {option.name: option for option in in_order if option.metadata}


def taking(
    kind: Callable[_Arguments, _Options],
) -> Callable[[Callable[[_Options], _Fit]], Callable[_Arguments, _Fit]]:
    """Let a function of one set of options be called with them as keywords, and list them in its help."""

    def with_keywords(fit: Callable[[_Options], _Fit]) -> Callable[_Arguments, _Fit]:
        @wraps(fit)
        def call(*file: _Arguments.args, **options: _Arguments.kwargs) -> _Fit:
            return fit(kind(*file, **options))

        parameters = inspect.signature(kind).parameters
        listed = [parameters["file"]]
        lines = []
        for name, option in options_of(kind).items():
            listed.append(parameters[name].replace(annotation=inspect.Parameter.empty))
            entry = f"{name}: {option.metadata['help']}"
            lines += textwrap.wrap(entry, _HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
        call.__signature__ = inspect.signature(fit).replace(parameters=listed)  # type: ignore[attr-defined]
        arguments = "\n".join(["Args:", _FILE_HELP, *lines, "", "Returns:"])
        call.__doc__ = (inspect.getdoc(fit) or "").replace("Returns:", arguments)
        return call

    return with_keywords
