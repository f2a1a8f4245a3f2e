"""A table with one row a unit and one column a time, stacked into one row an inspection."""

import re
from collections import defaultdict
from collections.abc import Mapping

from ...model.errors import InputError, option
from .columns import Columns, take_columns
from .dates import is_date
from .header import Header
from .numerals import is_number
from .sheet import Cell, filled, listing, shown, words

# The columns that stacking makes. No file has these names, since cells are stripped of spaces.
TITLE = " title"
TIME = " time"
VALUE = " value"

_WORDS_AND_NUMBER = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*)")


def stack_columns(header: Header, places: Mapping[str, int], series: str) -> Columns:
    """`places` are the columns that describe a unit. `series` chooses among several, such as 'rating'."""
    times = _time_columns(header, set(places.values()), series)
    wide = take_columns(header, {**places, **{f" {place}": place for place in times}})
    rows: list[int] = []
    stacked: dict[str, list[Cell]] = {name: [] for name in [*places, TITLE, TIME, VALUE]}
    for index, row in enumerate(wide.rows):
        for place, time in times.items():
            value = wide.cells[f" {place}"][index]
            if value == "":
                continue
            rows.append(row)
            stacked[TITLE].append(header.titles[place])
            stacked[TIME].append(time)
            stacked[VALUE].append(value)
            for name in places:
                stacked[name].append(wide.cells[name][index])
    if not rows:
        raise InputError("the columns of times are empty. Add the data.", source=header.sheet.source)
    taken = {*places.values(), *times}
    others = filled([title for place, title in enumerate(header.titles) if place not in taken])
    note = f"The times are those of {listing('column', [shown(header.titles[place]) for place in times])}."
    if others:
        note += f" Left out {listing('column', [repr(shown(title)) for title in others])}."
    return Columns(rows, stacked, [*wide.notes, note])


def _time_columns(header: Header, taken: set[int], series: str) -> dict[int, Cell]:
    """The time that each column stands for. Titles such as 'Rating 2019' make a series by their words."""
    found: dict[str, dict[int, Cell]] = defaultdict(dict)
    for place, title in enumerate(header.titles):
        if place in taken:
            continue
        if is_number(title) or is_date(title):
            found[""][place] = title
        elif match := _WORDS_AND_NUMBER.fullmatch(shown(title)):
            found[" ".join(words(f"{match[1]} {match[3]}"))][place] = match[2]
    candidates = {name: times for name, times in found.items() if len(times) > 1}
    chosen = candidates.get(" ".join(words(series))) or candidates.get("")
    if chosen:
        return chosen
    if len(candidates) == 1:
        return next(iter(candidates.values()))
    if candidates:
        problem = f"several series of columns could be meant. Name one with {option('state')}: "
        problem += f"{', '.join(candidates)}."
    else:
        problem = "no two columns have a time as their name. Name each by its year, its date or a number."
    raise InputError(problem, f"row {header.row}", header.sheet.source)
