"""Records from a file or a data frame, as numbers, dates and labels, with every row accounted for."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import compress, islice
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ...model.arrays import Flags, Floats, Ints
from ...model.errors import InputError, suggest
from ..opening import open_sheet
from .columns import ONLY_COLUMN, columns_found, take_columns
from .dates import read_dates
from .numerals import read_numbers, to_number
from .sheet import (
    HEAD_ROWS,
    Cell,
    Reading,
    Row,
    Sheet,
    as_cell,
    folded,
    listing,
    refuse_many_rows,
    shown,
)

if TYPE_CHECKING:
    import pandas as pd

RecordsLike: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Where: TypeAlias = Mapping[str, object] | Sequence[str] | str | None

_NO_VALUE = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "nan", "nat", "null", "none"}


class Records:
    """Some named columns. `used` marks the rows that count, and `notes` say why the others do not."""

    def __init__(
        self,
        file: RecordsLike,
        names: Sequence[str],
        reading: Reading,
        where: Where = None,
        drop_invalid: bool = False,
    ) -> None:
        conditions = _conditions(where)
        wanted = [*names, *conditions]
        if isinstance(file, str | os.PathLike):
            self._sheet = open_sheet(Path(file), reading, lambda sheet: columns_found(sheet, wanted))
        else:
            self._sheet = _frame_sheet(file)
        numbers, self._columns, notes = take_columns(self._sheet, wanted)
        self._reading, self._drop_invalid = reading, drop_invalid
        self.source = self._sheet.source
        self.rows: Ints = np.array(numbers)
        self.used: Flags = np.ones(len(numbers), dtype=bool)
        self.notes = [*self._sheet.notes, *notes]
        for name, values in conditions.items():
            self._select(name, values)

    def mostly(self, name: str, test: Callable[[Cell], bool]) -> bool:
        """Whether most of the column's first values pass the test."""
        sample = list(islice((cell for cell in self._columns[name] if not _is_blank(cell)), HEAD_ROWS))
        return sum(map(test, sample)) > len(sample) / 2

    def each(self, name: str, convert: Callable[[Cell], float]) -> Floats:
        values = {cell: convert(cell) for cell in set(self._columns[name])}
        return np.array([values[cell] for cell in self._columns[name]], dtype=float)

    def distinct(self, name: str) -> Counter[str]:
        """How many of the rows in use have each label."""
        labels: Counter[str] = Counter()
        for cell, count in Counter(compress(self._columns[name], self.used)).items():
            labels[label_key(cell)] += count
        return labels

    def blank(self, name: str) -> Flags:
        return self.each(name, _is_blank).astype(bool)

    def numbers(self, *names: str) -> Floats:
        """One array for each column, with NaN where there is no number."""
        cells, place = self._joined(names)
        if any(self.mostly(name, lambda cell: shown(cell).endswith("%")) for name in names):
            self.notes.append("Percentages were read as fractions: 5% is 0.05.")
        return read_numbers(cells, self._sheet, self._reading, place).reshape(len(names), -1)

    def dates(self, *names: str) -> Floats:
        """One array of seconds since 1970 for each column, with NaN where there is no date."""
        cells, place = self._joined(names)
        moments, notes = read_dates(cells, self._sheet, self._reading, place)
        self.notes += notes
        return moments.reshape(len(names), -1)

    def labels(self, name: str) -> Ints:
        """A code for each distinct name in the column. Sorting makes it the same in every run."""
        codes = {key: code for code, key in enumerate(sorted(set(map(folded, set(self._columns[name])))))}
        return self.each(name, lambda cell: codes[folded(cell)]).astype(np.int64)

    def reject(self, bad: Flags, name: str, problem: str, fix: str = "Correct the row") -> None:
        """Stop at invalid rows, or leave them out if that was asked for. `problem` follows their value."""
        if not (indices := np.flatnonzero(bad & self.used)).size:
            return
        value = shown(self._columns[name][indices[0]])
        fault = f"{value!r:.60} {problem}" if value else "the cell is empty"
        if self._drop_invalid:
            first = "in that row" if indices.size == 1 else "in the first"
            self.leave_out(bad, f"{first}{_column_text(name)}, {fault}")
            return
        others = f" See also {self.row_list(indices[1:])}." if indices.size > 1 else ""
        doubt = "" if value.isascii() else "".join(f" {note}" for note in self._sheet.notes)
        raise InputError(
            f"{fault}.{others} {fix}, or leave such rows out with --drop-invalid.{doubt}",
            f"row {self.rows[indices[0]]}{_column_text(name)}",
            self.source,
        )

    def leave_out(self, unwanted: Flags, reason: str) -> None:
        if (indices := np.flatnonzero(unwanted & self.used)).size:
            self.notes.append(f"Left out {self.row_list(indices)}: {reason}.")
            self.used &= ~unwanted
            if not self.used.any():
                raise InputError(f"no row is left: {reason}. Check the column.", source=self.source)

    def row_list(self, indices: Ints) -> str:
        return listing("row", np.sort(self.rows[indices]).tolist())

    def _joined(self, names: Sequence[str]) -> tuple[list[Cell], Callable[[int], str]]:
        def place(index: int) -> str:
            column, row = divmod(index, len(self.rows))
            return f"row {self.rows[row]}{_column_text(names[column])}"

        return [cell for name in names for cell in self._columns[name]], place

    def _select(self, name: str, values: list[Cell]) -> None:
        keys = set(map(label_key, values))
        matches = self.used & self.each(name, lambda cell: label_key(cell) in keys).astype(bool)
        text = " or ".join(f"'{shown(value)}'" for value in values)
        if not matches.any():
            seen = dict.fromkeys(shown(self._columns[name][index]) for index in np.flatnonzero(self.used))
            advice = " ".join(
                [
                    suggest(shown(values[0]), (value or "(empty)" for value in islice(seen, 30))),
                    *self._sheet.notes,
                ]
            )
            raise InputError(f"no row has {text}. {advice}", f"column '{name}'", self.source)
        self.notes.append(f"Kept the {matches.sum():,} of {self.used.sum():,} rows where {name} is {text}.")
        self.used = matches


def label_key(cell: Cell) -> str:
    """Equal for cells that name the same thing, such as 'Worn' and 'worn', or 2 and '2.0'."""
    number = to_number(cell)
    return folded(cell) if np.isnan(number) or len(shown(cell)) > 15 else shown(number)


def _is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.lower() in _NO_VALUE


def _column_text(name: str) -> str:
    return "" if name == ONLY_COLUMN else f", column '{name}'"


def _conditions(where: Where) -> dict[str, list[Cell]]:
    """The values that each column may have."""
    if isinstance(where, Mapping):
        return {
            name: [as_cell(item) for item in (value if isinstance(value, list | tuple) else [value])]
            for name, value in where.items()
        }
    conditions: dict[str, list[Cell]] = {}
    for text in [where] if isinstance(where, str) else where or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise InputError(f"'{text}' is not COLUMN=VALUE. Write it like kind=corrective.", "--where")
        conditions.setdefault(name, []).append(value)
    return conditions


def _frame_sheet(frame: pd.DataFrame) -> Sheet:
    """Rows count from 0, as they do for `iloc`."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a {type(frame).__name__} is no table of records. Give a path or a DataFrame.")
    refuse_many_rows(len(frame), "the data frame")
    table = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
    values = table.astype(object).where(table.notna(), None)

    def rows() -> Iterator[Row]:
        yield -1, [str(name) for name in table.columns]
        for position, row in enumerate(values.itertuples(index=False, name=None)):
            yield position, [as_cell(value) for value in row]

    return Sheet("the data frame", rows)
