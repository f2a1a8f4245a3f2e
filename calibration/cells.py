"""What all the fits do with cells: lists in options, units, and odd values."""

from collections.abc import Sequence

import numpy as np

from ..files.tables.numerals import is_number, split_unit
from ..files.tables.records import Records
from ..files.tables.sheet import Cell, Reading, as_cell, shown
from ..model.arrays import Floats, Ints
from .options import Columns, FitOptions, Listed, Values

# What people and databases write where they have no value.
_PLACEHOLDERS = (0, -1, -9, -99, -999, -9_999, 99, 999, 9_999, 99_999, 999_999)
_FEWEST_TO_COMPARE_WITH = 5
_REPEATED = 3
_ODD_SHARE = 0.05
# Slips of the pen are rarer than this. More invalid rows have a common cause, and may be unlike the rest.
_SLIP_SHARE = 0.1


def open_records(
    options: FitOptions, names: Sequence[str], optional: Sequence[str] = (), stack: str | None = None
) -> Records:
    sheet = None if options.sheet is None else str(options.sheet)
    reading = Reading(sheet, options.decimal, options.encoding, options.dates, options.separator)
    missing = values_in(options.missing)
    return Records(
        options.file, names, reading, options.where, options.drop_invalid, optional, stack, missing
    )


def column_names(given: Columns) -> list[str]:
    return [shown(name) for name in items(given)]


def items(given: Listed | Columns) -> list[Cell]:
    """A list, or text with commas between its items."""
    listed = given.split(",") if isinstance(given, str) else np.ravel(np.array(given)).tolist()
    return [as_cell(item) for item in listed]


def values_in(given: Values) -> list[Cell]:
    """No value, one, or a list of them. A comma is part of a value."""
    if given is None:
        return []
    return [as_cell(item) for item in np.ravel(np.array(given, dtype=object))]


def read_quantities(records: Records, names: Sequence[str]) -> Floats:
    """Numbers, which may carry a unit as in '0.4 mm'. One with an unusual unit is NaN."""
    if not records.mostly(names[0], _has_unit):
        return records.numbers(*names)
    units = records.distinct(names[0], lambda cell: split_unit(cell)[1])
    usual = next(unit for unit, _ in units.most_common() if unit)

    def number_in(cell: Cell) -> Cell:
        number, unit = split_unit(cell)
        return number if unit == usual else cell

    records.note("unit of values", unit=usual)
    return records.numbers(*names, part=number_in)


def _has_unit(cell: Cell) -> bool:
    number, unit = split_unit(cell)
    return bool(unit) and is_number(number)


def unit_codes(records: Records, names: Sequence[str]) -> Ints:
    """A number for each machine or part, which several columns may name together."""
    codes = np.zeros(records.rows.size, dtype=np.int64)
    for name in reversed(names):
        records.reject(records.blank(name), name, "names no unit", "Name the unit in every row")
        labels = records.labels(name)
        _, codes = np.unique(codes * (labels.max() + 1) + labels, return_inverse=True)
    return codes


def warn_of_placeholder(records: Records, values: Floats) -> None:
    """Look for a value such as 0 or 999 that lies farther from the others than they do from each other."""
    in_use = records.used & np.isfinite(values)
    for suspect in np.intersect1d(values[in_use], _PLACEHOLDERS).tolist():
        others = values[in_use & (values != suspect)]
        if others.size < _FEWEST_TO_COMPARE_WITH or others.min() < suspect < others.max():
            continue
        # A value that is repeated is held against most of the others, since one odd unit may come near it.
        tail = _ODD_SHARE if (values[in_use] == suspect).sum() >= _REPEATED else 0.0
        low, high = np.quantile(others, [tail, 1 - tail])
        if 0 < high - low < max(low - suspect, suspect - high):
            rows = in_use & (values == suspect)
            records.warn_of_rows(rows, "placeholder", value=suspect, least=others.min(), most=others.max())


def warn_of_dropped_rows(records: Records) -> None:
    total = records.dropped + int(records.used.sum())
    if records.dropped > _SLIP_SHARE * total:
        records.warn("many invalid", dropped=records.dropped, total=total)


def distinct_rows(*columns: Floats | Ints) -> tuple[Floats, Ints]:
    """The columns of the distinct rows, in order; and which of those each given row is.

    Equal records count once in a likelihood, so that a million rows cost no more than their kinds.
    """
    order = np.lexsort(columns[::-1])
    table = np.array(columns, dtype=float)[:, order]
    is_new = np.r_[True, (table[:, 1:] != table[:, :-1]).any(axis=0)]
    kinds = np.empty(order.size, dtype=np.int64)
    kinds[order] = np.cumsum(is_new) - 1
    return table[:, is_new], kinds
