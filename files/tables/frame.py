"""A pandas DataFrame as a sheet. Rows count from 0, as they do for `iloc`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...model.errors import InputError
from .sheet import Row, Sheet, as_cell, refuse_many_rows

if TYPE_CHECKING:
    import pandas as pd

_SOURCE = "the data frame"


def frame_sheet(frame: pd.DataFrame) -> Sheet:
    import pandas as pd  # Slow to load, and not needed for a file.

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"a {type(frame).__name__} is no table of records. Give a path or a DataFrame.")
    refuse_many_rows(len(frame), _SOURCE)
    table = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
    values = table.astype(object).where(table.notna(), None)

    def rows() -> Iterator[Row]:
        yield -1, [str(name) for name in table.columns]
        for position, row in enumerate(values.itertuples(index=False, name=None)):
            yield position, [as_cell(value) for value in row]

    return Sheet(_SOURCE, rows)
