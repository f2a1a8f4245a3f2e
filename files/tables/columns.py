"""Taking columns from below a sheet's header, without the rows that are no records."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...model.errors import InputError, option
from .dates import is_date
from .header import ONLY_COLUMN, Header
from .numerals import is_number
from .sheet import Cell, filled, listing, says_total, shown, words

_AVERAGES = {"Average", "average", "AVERAGE", "Mean", "mean", "MEAN"}

# The columns that stacking makes. No file has these names, since cells are stripped of spaces.
TITLE = " title"
TIME = " time"
VALUE = " value"

_WORDS_AND_NUMBER = re.compile(r"(\D*?)(\d+(?:[.,]\d+)?)(\D*)")


@dataclass(frozen=True)
class Columns:
    """The numbers of the data rows, their cells in each column, and notes on the other rows."""

    rows: list[int]
    cells: dict[str, list[Cell]]
    notes: list[str]


def take_columns(header: Header, places: Mapping[str, int]) -> Columns:
    """`places` says where each column that is wanted stands."""
    columns: dict[str, list[Cell]] = {name: [] for name in places}
    targets = [(place, columns[name]) for name, place in places.items()]
    rows: list[int] = []
    above: list[int] = []
    totals: list[int] = []
    names_again: list[int] = []
    averages: list[int] = []
    usual_width = _usual_width(header)
    for number, cells in header.sheet.rows():
        if number == header.row and header.named:
            continue
        label = cells[0] or next(iter(filled(cells)), "")
        if number <= header.row:
            above.append(number)
        elif header.named and cells == header.titles:
            names_again.append(number)
        elif says_total(label):
            totals.append(number)
        else:
            if label in _AVERAGES:
                averages.append(number)
            if len(cells) != len(header.titles):
                cells = _evened(header, number, cells, usual_width)
            rows.append(number)
            for place, column in targets:
                column.append(cells[place])
    if averages and averages == rows[-1:]:  # Anywhere else, the word may be a grade.
        totals.append(rows.pop())
        for column in columns.values():
            column.pop()
    if not rows:
        problem = "there are column names, but no rows below them. Add the data."
        raise InputError(problem, source=header.sheet.source)
    skipped = {"above the column names": above, "totals": totals, "the column names again": names_again}
    notes = [f"Left out {listing('row', found)}: {reason}." for reason, found in skipped.items() if found]
    return Columns(rows, columns, notes + _notes_on_numbers(header, columns, rows[0]))


def _notes_on_numbers(header: Header, columns: dict[str, list[Cell]], first_row: int) -> list[str]:
    """With no names to go by, a wrong separator or header would otherwise pass unseen."""
    if ONLY_COLUMN in columns or not all(name.isdecimal() for name in columns):
        return []
    firsts = ", ".join(f"column {name} with {shown(cells[0])!r:.30}" for name, cells in columns.items())
    return [f"The data was taken to begin in row {first_row}: {firsts}."]


def _usual_width(header: Header) -> int:
    widths = Counter(len(cells) for number, cells in header.sheet.head if number > header.row)
    return max([len(header.titles), *(width for width, _ in widths.most_common(1))])


def _evened(header: Header, number: int, cells: Sequence[Cell], usual_width: int) -> Sequence[Cell]:
    """A row that is shorter or longer than the header, made as long."""
    sheet = header.sheet
    named = len(header.titles)
    if sheet.separator == "," and named == 1:
        return [",".join(map(shown, cells)).rstrip(",")]  # With one column, a comma is part of the number.
    if sheet.separator == " ":
        fix = "Spaces cannot mark an empty cell: write NA there, and put quotes around a value with a space."
    elif sheet.separator and (len(cells) > usual_width or any(cells[named:])):
        fix = f"Put quotes around any value that holds {sheet.separator!r}, or name every column."
    else:
        return [*cells, *[""] * (named - len(cells))]
    raise InputError(
        f"there are {len(cells)} cells under {named} column names, so values may have slipped sideways. "
        + fix,
        f"row {number}",
        sheet.source,
    )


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
