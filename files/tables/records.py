"""Records from a file or a data frame, as numbers, dates and labels, with every row accounted for."""

from __future__ import annotations

import copy
import os
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress, islice
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np

from ...model.arrays import Flags, Floats, Ints
from ...model.errors import InputError, option, suggest
from ...model.result import Finding, finding
from .columns import TITLE, stack_columns, take_columns
from .conditions import Condition, Where, as_conditions
from .dates import read_dates
from .header import ONLY_COLUMN, find_header, is_uncut, open_sheet
from .numerals import is_number, label_key, read_numbers, to_number
from .sheet import (
    HEAD_ROWS,
    UNCALCULATED,
    Cell,
    Reading,
    Sheet,
    folded,
    frame_sheet,
    is_error,
    listing,
    shown,
    words,
)

if TYPE_CHECKING:
    import pandas as pd

RecordsLike: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
_Parsed = TypeVar("_Parsed")

_NO_VALUE = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "nan", "nat", "null", "none"}


class Records:
    """Some columns. The conditions leave the `chosen` rows. Those `used` count, and `notes` say why not all.

    `dropped` counts the invalid rows, and `warnings` are reasons to doubt a fit. `optional` columns are
    taken if they are there. With `stack`, the table has a column for each time: see `stack_columns`.
    The `missing` values mean "not recorded".
    """

    def __init__(
        self,
        file: RecordsLike,
        names: Sequence[str],
        reading: Reading,
        where: Where = None,
        drop_invalid: bool = False,
        optional: Sequence[str] = (),
        stack: str | None = None,
        missing: Sequence[Cell] = (),
    ) -> None:
        conditions = as_conditions(where)
        required = [*names, *(condition.column for condition in conditions)]
        wanted = [*required, *optional]
        if isinstance(file, str | os.PathLike):
            self._sheet = open_sheet(Path(file), reading, partial(_columns_found, wanted))
        else:
            self._sheet = frame_sheet(file)
        self.header = find_header(self._sheet, wanted)
        places = {name: self.header.place(name) for name in [*required, *filter(self.header.has, optional)]}
        self._places = set(places.values())
        if stack is None:
            columns = take_columns(self.header, places)
        else:
            columns = stack_columns(self.header, places, stack)
        self._columns = columns.cells
        self._reading = reading
        self._drop_invalid = drop_invalid
        self._missing = missing
        self.dropped = 0
        self.source = self._sheet.source
        self.rows: Ints = np.array(columns.rows)
        self.used: Flags = np.ones(len(columns.rows), dtype=bool)
        self.notes = [*self._sheet.notes, *columns.notes]
        self.warnings: list[Finding] = []
        for condition in conditions:
            self._select(condition)
        self.chosen = self.used.copy()

    def note(self, name: str, /, **facts: object) -> None:
        self.notes.append(finding(name, **facts))

    def warn(self, name: str, /, **facts: object) -> None:
        self.warnings.append(finding(name, **facts))

    def note_rows(self, rows: Ints | Flags, name: str, /, **facts: object) -> None:
        """A note that names these rows, if there are any."""
        if self.rows[rows].size:
            self.note(name, rows=self.row_list(rows), **facts)

    def warn_of_rows(self, rows: Ints | Flags, name: str, /, **facts: object) -> None:
        if self.rows[rows].size:
            self.warn(name, rows=self.row_list(rows), **facts)

    def refuse_rows(self, rows: Ints | Flags, problem: str) -> None:
        """Unlike `reject`, this stops even where invalid rows may be left out."""
        if self.rows[rows].size:
            raise InputError(problem, self.row_list(rows), self.source)

    def error(self, problem: str, name: str = "") -> InputError:
        """A fault of the whole file, or of the column of that name."""
        return InputError(problem, name and f"column '{name.strip()}'", self.source)

    def title(self, name: str) -> str:
        """As the file has it, also for a column that was given by number or not at all."""
        return shown(self.header.titles[self.header.place(name)]) if self.header.has(name) else name

    def text(self, name: str, index: int) -> str:
        return shown(self._columns[name][index])

    def glimpse(self, unread_only: bool = False) -> dict[str, list[Cell]]:
        """The first cells in use under each title. Columns that were not asked for are not read in full."""
        used = set(self.rows[self.used][:HEAD_ROWS].tolist())
        rows = [cells for number, cells in self._sheet.head if number in used]
        return {
            shown(title): [row[place] if place < len(row) else "" for row in rows]
            for place, title in enumerate(self.header.titles)
            if not (unread_only and place in self._places)
        }

    def not_chosen(self) -> Records:
        """The rows that the conditions left out. Nothing that is found in them is reported."""
        others = copy.copy(self)
        others.used = ~self.chosen
        others.notes = []
        others.warnings = []
        others._drop_invalid = True
        return others

    def mostly(self, name: str, test: Callable[[Cell], bool]) -> bool:
        """Whether most of the column's first values pass the test."""
        values = (cell for cell in compress(self._columns[name], self.used) if not is_blank(cell))
        sample = list(islice(values, HEAD_ROWS))
        return sum(map(test, sample)) > len(sample) / 2

    def each(self, name: str, convert: Callable[[Cell], float]) -> Floats:
        values = {cell: convert(cell) for cell in set(self._columns[name])}
        return np.array([values[cell] for cell in self._columns[name]], dtype=float)

    def which(self, name: str, test: Callable[[Cell], bool]) -> Flags:
        return self.each(name, test).astype(bool)

    def blank(self, name: str) -> Flags:
        return self.which(name, is_blank)

    def unended(self, name: str) -> Flags:
        """The blank cells of a column in which that means "not over yet"."""
        blank = self.blank(name)
        if self._sheet.hides_errors:
            self.warn_of_rows(blank & self.used, "errors unseen", column=name)
        return blank

    def erase_missing(self, name: str, keep_zero: bool = False, also: Sequence[Cell] = ()) -> Flags:
        """Empty the cells that say "not recorded", and tell which they were. Times may begin at zero."""
        keys = {label_key(value) for value in [*self._missing, *also]}
        if keep_zero:
            keys.discard("0")
        if not keys:
            return np.zeros_like(self.used)

        def is_missing(cell: Cell) -> bool:
            without_midnight = shown(cell).removesuffix(" 00:00:00")
            return label_key(without_midnight) in keys or shown(to_number(cell, ",")) in keys

        erased = self.which(name, is_missing)
        for index in np.flatnonzero(erased).tolist():
            self._columns[name][index] = ""
        return erased

    def leave_out_missing(self, name: str, keep_zero: bool = False) -> None:
        self.leave_out(self.erase_missing(name, keep_zero), f"the {name.strip() or 'value'} was not recorded")

    def distinct(
        self, name: str, key: Callable[[Cell], str] = label_key, among: Flags | bool = True
    ) -> Counter[str]:
        """How many of the rows in use have each label."""
        labels: Counter[str] = Counter()
        for cell, count in Counter(compress(self._columns[name], self.used & among)).items():
            labels[key(cell)] += count
        return labels

    def numbers(self, *names: str, part: Callable[[Cell], Cell] | None = None) -> Floats:
        """One array for each column, with NaN where there is no number. `part` picks it out of a cell."""
        if any(self.mostly(name, lambda cell: shown(cell).endswith("%")) for name in names):
            self.notes.append("Percentages were read as fractions: 5% is 0.05.")
        return self._parse(names, read_numbers, part).reshape(len(names), -1)

    def dates(self, *names: str) -> Floats:
        """One array of seconds since 1970 for each column, with NaN where there is no date."""
        moments, notes = self._parse(names, read_dates)
        self.notes += notes
        return moments.reshape(len(names), -1)

    def labels(self, name: str) -> Ints:
        """A code for each distinct name in the column. Sorting makes it the same in every run."""
        codes = {key: code for code, key in enumerate(sorted(set(map(folded, set(self._columns[name])))))}
        return self.each(name, lambda cell: codes[folded(cell)]).astype(np.int64)

    def reject(
        self,
        bad: Flags,
        name: str,
        problem: str,
        fix: str = "Correct the row",
        empty: str = "",
        may_be_long: bool = False,
    ) -> None:
        """Stop at invalid rows, or leave them out if that was asked for.

        `problem` follows the cell's value; `empty` replaces both where there is none. Rows that
        `may_be_long`, or still running, are no fair sample: nobody is advised to leave them out.
        """
        indices = np.flatnonzero(bad & self.used)
        if not indices.size:
            return
        value = self.text(name, indices[0])
        fault = f"{value!r:.60} {problem}" if value else empty or "the cell is empty"
        if value == UNCALCULATED:
            fix = "Open the workbook in a spreadsheet program and save it, which calculates its formulas"
        column = self._column_text(name, indices[0])
        if self._drop_invalid:
            first = "in that row" if indices.size == 1 else "in the first"
            self.leave_out(bad, f"{first}{column}, {fault}")
            self.dropped += indices.size
            if may_be_long:
                self.warn_of_rows(indices, "long ones dropped")
            return
        others = f" See also {self.row_list(indices[1:])}." if indices.size > 1 else ""
        encoding_notes = "" if value.isascii() else "".join(f" {note}" for note in self._sheet.notes)
        if not may_be_long:
            drop = option("drop_invalid", True)
            fix += f". Or leave such rows out with {drop}, which biases the fit if they are unlike the others"
        raise InputError(
            f"{fault}.{others} {fix}.{encoding_notes}",
            f"row {self.rows[indices[0]]}{column}",
            self.source,
        )

    def leave_out(self, unwanted: Flags, reason: str) -> None:
        indices = np.flatnonzero(unwanted & self.used)
        if not indices.size:
            return
        self.notes.append(f"Left out {self.row_list(indices)}: {reason}.")
        self.used &= ~unwanted
        if not self.used.any():
            raise self.error(f"no row is left: {reason}. Check the column.")

    def row_list(self, indices: Ints | Flags) -> str:
        return listing("row", np.unique(self.rows[indices]).tolist())

    def _column_text(self, name: str, index: int) -> str:
        if name.startswith(" ") and TITLE in self._columns:
            name = shown(self._columns[TITLE][index])
        return "" if name == ONLY_COLUMN else f", column '{name}'"

    def _parse(
        self,
        names: Sequence[str],
        parse: Callable[[list[Cell], Sheet, Reading, Callable[[int], str]], _Parsed],
        part: Callable[[Cell], Cell] | None = None,
    ) -> _Parsed:
        """Columns that share one way of writing. Rows not in use may settle that way, and nothing else."""

        def place(index: int) -> str:
            column, row = divmod(index, len(self.rows))
            return f"row {self.rows[row]}{self._column_text(names[column], row)}"

        cells = [cell for name in names for cell in self._columns[name]]
        if part:
            cells = list(map(part, cells))
        if self.used.all():
            return parse(cells, self._sheet, self._reading, place)
        in_use = np.tile(self.used, len(names)).tolist()
        kept = [cell if used else "" for cell, used in zip(cells, in_use, strict=True)]
        try:
            return parse(kept, self._sheet, self._reading, place)
        except InputError as doubt:
            try:
                return parse(cells, self._sheet, self._reading, place)
            except InputError:
                raise doubt from None

    def _select(self, condition: Condition) -> None:
        name = condition.column
        kept = self.used & (self.which(name, condition.matches) != condition.excludes)
        if not kept.any():
            raise self.error(self._why_none_is_left(condition), name)
        self.notes.append(f"Kept the {kept.sum():,} of {self.used.sum():,} rows where {condition}.")
        self.warn_of_rows(self.used & self.which(name, is_error), "error in condition", column=name)
        if not condition.excludes:
            self._note_near_misses(condition, self.used & ~kept)
        self.used = kept

    def _why_none_is_left(self, condition: Condition) -> str:
        if condition.excludes:
            return f"every row has {condition.quoted_values}, so none is left. Check the condition."
        seen = self.distinct(condition.column, shown)
        word = shown(condition.values[0])
        advice = suggest(word, (value or "(empty)" for value in islice(seen, 30)))
        if any(folded(word) in words(value) for value in seen):
            advice = f"To match one word of a cell, write {condition.column}~{word}."
        return " ".join([f"no row has {condition.quoted_values}.", advice, *self._sheet.notes])

    def _note_near_misses(self, condition: Condition, left_out: Flags) -> None:
        """Rows that a condition leaves out, though they may have been meant."""
        name = condition.column
        empty = left_out & self.which(name, lambda cell: cell == "")
        self.warn_of_rows(empty, "empty condition", column=name)
        wanted = [words(value) for value in condition.values if not is_number(value)]
        alike = np.flatnonzero(left_out & self.which(name, lambda cell: cell != "" and words(cell) in wanted))
        if alike.size:
            value = self.text(name, alike[0])
            self.warn_of_rows(alike, "near miss", column=name, value=value, wanted=shown(condition.values[0]))


def _columns_found(names: Sequence[str], sheet: Sheet) -> int:
    if ONLY_COLUMN in names and is_uncut(sheet):
        return 0
    return sum(map(find_header(sheet, names).has, names))


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_VALUE
