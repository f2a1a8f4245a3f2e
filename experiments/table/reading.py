"""A table of lines, read from a file or a data frame: what each column is for, and each row's cells."""

import difflib
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import isnan
from pathlib import Path
from typing import get_args

from ...files.scenario_file import FOLDER
from ...files.tables.columns import take_columns
from ...files.tables.header import find_header, open_sheet
from ...files.tables.numerals import is_number, read_numbers, to_number
from ...files.tables.records import RecordsLike, is_blank
from ...files.tables.sheet import Cell, Reading, Sheet, filled, folded, frame_sheet, shown, words
from ...model.errors import NEARLY_THE_SAME, InputError, option
from ...model.scenario import Scenario

MAX_LINES = 2_000
EXAMPLES = ("example-figures", "example-parts")

_OWN_COLUMNS = ("name", "base", "policy", "expect", "today", "now", "spare")
_KEYS = [
    f"{section}.{key}"
    for section, field in Scenario.model_fields.items()
    for kind in (field.annotation, *get_args(field.annotation))
    for key in (*getattr(kind, "model_fields", ()), *getattr(kind, "other_keys", ()))
]
# A number that opens a cell, or the second half of a range. A unit may follow it.
_NUMERAL = re.compile(r"(?:^|(?<=:)) *([-+\N{MINUS SIGN}]?[.,]?\d(?:[\d.,'\s]*\d)?(?:[eE][-+]?\d+)?)")


@dataclass(frozen=True)
class Entry:
    """One row as it was written. `used` has the cells that wearline reads, and leaves out empty ones."""

    number: int  # as a spreadsheet shows it
    used: Mapping[str, Cell]
    carried: Mapping[str, Cell]


class Entries:
    """All rows. `notes` say how the file was read, and `warnings` name columns that may have been meant."""

    def __init__(self, file: RecordsLike, reading: Reading) -> None:
        self._reading = reading
        self._sheet = sheet = _open(file, reading)
        self.folder = Path(file).parent if isinstance(file, str | os.PathLike) else Path()
        header = find_header(sheet, _titles_used(sheet))
        titles = [shown(title) or f"column {place + 1}" for place, title in enumerate(header.titles)]
        self.columns = {title: header.place(title) for title in map(folded, titles) if _is_used(title)}
        self.titles = {column: titles[place] for column, place in self.columns.items()}  # as written
        others = {place: title for place, title in enumerate(titles) if place not in self.columns.values()}
        self.warnings = [warning for title in others.values() if (warning := self._near_miss(title))]
        if not self.columns:
            fix = f"Name them by scenario keys, such as general_order.cost, or {', '.join(_OWN_COLUMNS)}."
            problem = " ".join(["no column is one that wearline reads.", *self.warnings, fix])
            raise InputError(problem, source=sheet.source)

        taken = take_columns(header, {f"#{place}": place for place in range(len(titles))})
        if len(taken.rows) > MAX_LINES:
            problem = f"there are {len(taken.rows):,} rows, and the limit is {MAX_LINES:,}. Split the table."
            raise InputError(problem, source=sheet.source)
        by_place = list(taken.cells.values())
        carried: dict[str, int] = {}
        for place, title in others.items():
            if header.titles[place] != "" or filled(by_place[place]):
                carried[f"{title} ({place + 1})" if title in carried else title] = place

        self.notes = [*sheet.notes, *taken.notes]
        self.rows = [
            Entry(
                number,
                _given({column: cells[place] for column, place in self.columns.items()}),
                {title: cells[place] for title, place in carried.items()},
            )
            for number, cells in zip(taken.rows, zip(*by_place, strict=True), strict=True)
        ]
        self.with_units = {
            column
            for row in self.rows
            for column, cell in row.used.items()
            if isinstance(cell, str) and _NUMERAL.match(cell) and not is_number(cell)
        }
        self._telling = _telling_numerals(
            cell
            for row in self.rows
            for column, cell in row.used.items()
            if is_key(column) or is_figure(column) or column == "now"
        )

    def text(self, cell: Cell) -> str:
        """The cell as a command line would have it: with a decimal point, and no grouped thousands."""
        if not isinstance(cell, str):
            return repr(cell).removesuffix(".0")
        return _NUMERAL.sub(lambda found: self._plain(found[1]), cell)

    def _near_miss(self, title: str) -> str | None:
        if "spare" in words(title) and "now" in self.columns and "spare" not in self.columns:
            return (
                f"The column '{title}' changes nothing, so no row is taken to have a spare. If it says where "
                "the spare is, name it spare, and write none, ordered or on hand."
            )
        return _nearly_a_column(title)

    def _plain(self, numeral: str) -> str:
        """It keeps its last zeros, which say how exact a figure is."""
        # Only a number such as 1,234 needs the rest of the table to settle its decimal mark.
        is_open = abs(to_number(numeral, ".") - to_number(numeral, ",")) > 0
        numerals = [numeral, *self._telling] if is_open else [numeral]
        value = read_numbers(numerals, self._sheet, self._reading, lambda _: "in this table")[0]
        if isnan(value):
            raise InputError(f"{numeral!r:.60} is not a number. Write one such as 0.6, or a list as [1, 2].")
        mark, grouping = (".", ",") if value == to_number(numeral, ".") else (",", ".")
        digits = unicodedata.normalize("NFKC", numeral).replace("\N{MINUS SIGN}", "-")
        plain = re.sub(rf"[{grouping}'\s]", "", digits).replace(mark, ".")
        return re.sub(r"^([-+]?)\.", r"\g<1>0.", plain)


def is_key(column: str) -> bool:
    """Whether this is a scenario's key, or a part of one, such as `machine.life.mean`."""
    return ".".join(re.split(r"[.\[]", column)[:2]) in _KEYS


def is_figure(column: str) -> bool:
    return column.partition(".")[0] == "expect"


def _is_used(column: str) -> bool:
    return column in _OWN_COLUMNS or is_figure(column) or is_key(column)


def _given(cells: Mapping[str, Cell]) -> dict[str, Cell]:
    """A dash or "n/a" is no figure. Under a key it might mean 0 or the base's value, so there it stays."""
    return {
        column: cell
        for column, cell in cells.items()
        if cell != "" and not (is_figure(column) and is_blank(cell))
    }


def _open(file: RecordsLike, reading: Reading) -> Sheet:
    if not isinstance(file, str | os.PathLike):
        return replace(frame_sheet(file), separator=",")  # As in such a file, the text 1.234 has a point.
    is_example = os.fspath(file) in EXAMPLES and not Path(file).is_file()
    return open_sheet(FOLDER / f"{file}.csv" if is_example else Path(file), reading, _columns_used)


def _titles_used(sheet: Sheet) -> list[str]:
    cells = {folded(cell) for _, cells in sheet.head for cell in filled(cells)}
    return sorted(filter(_is_used, cells)) or ["name"]


def _columns_used(sheet: Sheet) -> int:
    titles = _titles_used(sheet)
    return sum(map(find_header(sheet, titles).has, titles))


def _telling_numerals(cells: Iterable[Cell]) -> list[str]:
    """For each decimal mark, a number that can be read with it alone, if there is one."""
    numerals = (numeral for cell in cells if isinstance(cell, str) for numeral in _NUMERAL.findall(cell))
    by_marks = {"".join(mark for mark in ".," if not isnan(to_number(each, mark))): each for each in numerals}
    return [by_marks[mark] for mark in ".," if mark in by_marks]


def _nearly_a_column(title: str) -> str | None:
    """A warning, if this column that is only carried along looks like one that would be read."""
    if folded(title) in ("engine", "class"):
        return f"The column '{title}' changes nothing. Name your own model with {option('engine')}."
    meant: dict[str, list[str]] = {}
    for column in (*_OWN_COLUMNS, *_KEYS):
        for spelling in {column, column.rpartition(".")[2]}:
            meant.setdefault(" ".join(words(spelling)), []).append(column)
    opens_like_one = folded(title).startswith((*(key.partition(".")[0] + "." for key in _KEYS), "expect"))
    without_unit = " ".join(words(re.sub(r"\(.*\)", "", title)))
    nearest = difflib.get_close_matches(
        without_unit, meant, n=1, cutoff=0 if opens_like_one else NEARLY_THE_SAME
    )
    if not nearest:
        return None
    return f"The column '{title}' changes nothing. If you mean {' or '.join(meant[nearest[0]])}, name it so."
