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
from .numerals import is_number, label_key, read_numbers
from .sheet import HEAD_ROWS, UNCALCULATED, Cell, Reading, Sheet, folded, frame_sheet, listing, shown, words

if TYPE_CHECKING:
    import pandas as pd

RecordsLike: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
_Parsed = TypeVar("_Parsed")

_NO_VALUE = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "nan", "nat", "null", "none"}


class Records:
    """Some columns. The conditions leave the `chosen` rows. Those `used` count, and `notes` say why not all.

    `dropped` counts the invalid rows, and `warnings` are reasons to doubt a fit. `optional` columns are
    taken if they are there. With `stack`, the table has a column for each time: see `stack_columns`.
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
        values = (cell for cell in compress(self._columns[name], self.used) if not _is_blank(cell))
        sample = list(islice(values, HEAD_ROWS))
        return sum(map(test, sample)) > len(sample) / 2

    def each(self, name: str, convert: Callable[[Cell], float]) -> Floats:
        values = {cell: convert(cell) for cell in set(self._columns[name])}
        return np.array([values[cell] for cell in self._columns[name]], dtype=float)

    def which(self, name: str, test: Callable[[Cell], bool]) -> Flags:
        return self.each(name, test).astype(bool)

    def blank(self, name: str) -> Flags:
        return self.which(name, _is_blank)

    def unended(self, name: str) -> Flags:
        """The blank cells of a column in which that means "not over yet"."""
        blank = self.blank(name)
        if self._sheet.hides_errors and (blank & self.used).any():
            self.warn("errors unseen", column=name, rows=self.row_list(blank & self.used))
        return blank

    def erase(self, name: str, rows: Flags) -> None:
        for index in np.flatnonzero(rows).tolist():
            self._columns[name][index] = ""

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
                self.warn("long ones dropped", rows=self.row_list(indices))
            return
        others = f" See also {self.row_list(indices[1:])}." if indices.size > 1 else ""
        encoding_notes = "" if value.isascii() else "".join(f" {note}" for note in self._sheet.notes)
        if not may_be_long:
            fix += (
                f". Or leave such rows out with {option('drop_invalid', True)}, which biases the fit if they "
            )
            fix += "are unlike the others"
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
            raise InputError(f"no row is left: {reason}. Check the column.", source=self.source)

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
        matches = self.used & self.which(condition.column, condition.matches)
        kept = self.used & ~matches if condition.excludes else matches
        if kept.any():
            self.notes.append(f"Kept the {kept.sum():,} of {self.used.sum():,} rows where {condition}.")
            if not condition.excludes:
                self._note_near_misses(condition, self.used & ~kept)
            self.used = kept
            return
        if condition.excludes:
            problem = f"every row has {condition.quoted_values}, so none is left. Check the condition."
        else:
            seen = self.distinct(condition.column, shown)
            advice = [suggest(shown(condition.values[0]), (value or "(empty)" for value in islice(seen, 30)))]
            word = shown(condition.values[0])
            if any(folded(word) in words(value) for value in seen):
                advice = [f"To match one word of a cell, write {condition.column}~{word}."]
            problem = f"no row has {condition.quoted_values}. {' '.join([*advice, *self._sheet.notes])}"
        raise InputError(problem, f"column '{condition.column}'", self.source)

    def _note_near_misses(self, condition: Condition, left_out: Flags) -> None:
        """Rows that a condition leaves out, though they may have been meant."""
        name = condition.column
        empty = np.flatnonzero(left_out & self.which(name, lambda cell: cell == ""))
        if empty.size:
            self.warn("empty condition", column=name, rows=self.row_list(empty))
        wanted = [words(value) for value in condition.values if not is_number(value)]
        alike = np.flatnonzero(left_out & self.which(name, lambda cell: cell != "" and words(cell) in wanted))
        if alike.size:
            value = self.text(name, alike[0])
            wanted_value = shown(condition.values[0])
            self.warn("near miss", column=name, rows=self.row_list(alike), value=value, wanted=wanted_value)


def _columns_found(names: Sequence[str], sheet: Sheet) -> int:
    if ONLY_COLUMN in names and is_uncut(sheet):
        return 0
    return sum(map(find_header(sheet, names).has, names))


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_VALUE
