"""Spreadsheet workbooks: XLSX, and the XLS and ODS that the same library reads."""

import io
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import chain, repeat
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...model.errors import InputError, suggest
from .clocks import clock_seconds
from .sheet import ERROR, UNCALCULATED, Cell, Reading, Row, Sheet, as_cell, folded
from .workbook_xml import SheetSurvey, survey_before_opening, survey_xlsx

_FAULTS = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ElementTree.ParseError,
    expat.ExpatError,
    KeyError,
    OSError,
    ValueError,
)


def workbook_sheets(content: bytes, source: str, reading: Reading) -> list[Sheet]:
    """The sheet that was asked for, or else all that are visible."""
    with _blaming(source):
        # `is_zipfile` would also say yes to an XLS file, which may hold its theme as a ZIP archive.
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        surveys = survey_before_opening(archive, source) if archive else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if reading.sheet is None:
        names = [entry.name for entry in entries if entry.visible == SheetVisibleEnum.Visible]
    else:
        names = [_sheet_name(str(reading.sheet), [entry.name for entry in entries], source)]
    is_binary = not archive or "xl/workbook.bin" in archive.namelist()

    def sheet(name: str) -> Sheet:
        sheet_source = f"{source}, sheet '{name}'"

        @cache
        def load() -> tuple[CalamineSheet, SheetSurvey]:
            with _blaming(sheet_source):
                survey = (archive and survey_xlsx(archive, name)) or surveys.get(name, SheetSurvey())
                survey.refuse_sprawl(sheet_source)
                return book.get_sheet_by_name(name), survey

        return Sheet(sheet_source, lambda: _rows(*load()), name, hides_errors=is_binary)

    return [sheet(name) for name in names]


def _sheet_name(wanted: str, names: list[str], source: str) -> str:
    by_place = {str(place): name for place, name in enumerate(names, 1)}
    name = (by_place | {folded(name): name for name in names}).get(folded(wanted))
    if name is None:
        raise InputError(f"there is no sheet '{wanted}'. {suggest(wanted, names)}", source=source)
    return name


def _rows(sheet: CalamineSheet, survey: SheetSurvey) -> Iterator[Row]:
    merges = _merges(sheet)
    held: dict[int, tuple[int, Cell]] = {}  # For each column, the last row and the value of a merged cell.
    width = max(survey.width, sheet.end[1] + 1 if sheet.end else 0)
    for number, cells in enumerate(_stored_rows(sheet, survey.last_row), 1):
        cells += [""] * (width - len(cells))
        for column in survey.formulas.get(number, ()):
            if _never_calculated(cells[column], survey):
                cells[column] = UNCALCULATED
        for column in survey.errors.get(number, ()):
            cells[column] = ERROR
        if cells.count("") == width:
            continue
        for column, (last_row, value) in held.items():
            if number <= last_row:
                cells[column] = value
        for column, last_row in merges.get(number, ()):
            if column < width:
                held[column] = (last_row, cells[column])
        yield number, cells


def _stored_rows(sheet: CalamineSheet, last_row: int) -> Iterator[list[Cell]]:
    """Every row from the first. The library ends at the last stored value, and formulas may follow it."""
    if sheet.start is None or sheet.end is None:
        return ([] for _ in range(last_row))
    # The library's rows begin at the top of the sheet, but at its first column in use.
    margin = [""] * sheet.start[1]
    beyond: Iterator[list[Any]] = repeat([], last_row - (sheet.end[0] + 1))
    return ([*margin, *map(as_cell, values)] for values in chain(sheet.iter_rows(), beyond))


def _merges(sheet: CalamineSheet) -> dict[int, list[tuple[int, int]]]:
    """For each row, the column and the last row of the merged cells that begin in it."""
    merges = defaultdict(list)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if bottom > top:
            merges[top + 1].append((left, bottom + 1))
    return merges


def _never_calculated(stored: Cell, survey: SheetSurvey) -> bool:
    """Programs that write formulas store no value for them, or store 0 and ask for a recalculation."""
    if stored == "":
        return True
    return survey.asks_for_recalculation and (stored == 0 or clock_seconds(stored) == 0)


@contextmanager
def _blaming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(
            f"cannot be read as a workbook ({error}). Remove any password, and save it again as XLSX or CSV.",
            source=source,
        ) from None
