"""Spreadsheet workbooks: XLSX, and the XLS and ODS that the same library reads."""

import io
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import chain, repeat
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...model.errors import InputError, suggest
from .clocks import clock_seconds
from .sheet import ERROR, UNCALCULATED, Cell, Reading, Row, Sheet, as_cell, folded
from .workbook_xml import MAX_CELLS, SheetSurvey, survey_at_once, survey_xlsx

MAX_UNPACKED_BYTES = 600 * 2**20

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
        surveys = _survey_within_limits(archive, source) if archive else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if reading.sheet is None:
        names = [entry.name for entry in entries if entry.visible == SheetVisibleEnum.Visible]
    else:
        names = [_sheet_name(str(reading.sheet), [entry.name for entry in entries], source)]
    is_binary = not archive or "xl/workbook.bin" in archive.namelist()
    sheets = [_sheet(book, archive, surveys, name, f"{source}, sheet '{name}'") for name in names]
    return [replace(sheet, hides_errors=is_binary) for sheet in sheets]


def _survey_within_limits(archive: zipfile.ZipFile, source: str) -> dict[str, SheetSurvey]:
    """The library loads every sheet of an ODS file as it opens it, so this comes first."""
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"the workbook unpacks to {unpacked:,} bytes, and the limit is {MAX_UNPACKED_BYTES:,}. "
            "Save the sheet as CSV.",
            source=source,
        )
    surveys = survey_at_once(archive)
    for name, survey in surveys.items():
        _refuse_sprawl(survey, f"{source}, sheet '{name}'")
    return surveys


def _sheet_name(wanted: str, names: list[str], source: str) -> str:
    by_place = {str(place): name for place, name in enumerate(names, 1)}
    name = (by_place | {folded(name): name for name in names}).get(folded(wanted))
    if name is None:
        raise InputError(f"there is no sheet '{wanted}'. {suggest(wanted, names)}", source=source)
    return name


def _sheet(
    book: CalamineWorkbook,
    archive: zipfile.ZipFile | None,
    surveys: dict[str, SheetSurvey],
    name: str,
    source: str,
) -> Sheet:
    @cache
    def load() -> tuple[CalamineSheet, SheetSurvey]:
        with _blaming(source):
            survey = (archive and survey_xlsx(archive, name)) or surveys.get(name, SheetSurvey())
            _refuse_sprawl(survey, source)
            return book.get_sheet_by_name(name), survey

    return Sheet(source, lambda: _rows(*load()), name)


def _rows(sheet: CalamineSheet, survey: SheetSurvey) -> Iterator[Row]:
    merges = _merges(sheet)
    held: dict[int, tuple[int, Cell]] = {}  # For each column, the last row and the value of a merged cell.
    for number, cells in enumerate(_stored_rows(sheet, survey.last_row), 1):
        for column in survey.formulas.get(number, ()):
            if _never_calculated(_get(cells, column), survey):
                _put(cells, column, UNCALCULATED)
        for column in survey.errors.get(number, ()):
            _put(cells, column, ERROR)
        if cells.count("") == len(cells):
            continue
        for column, (last_row, value) in held.items():
            if number <= last_row:
                _put(cells, column, value)
        for column, last_row in merges.get(number, ()):
            held[column] = (last_row, _get(cells, column))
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


def _get(cells: list[Cell], column: int) -> Cell:
    return cells[column] if column < len(cells) else ""


def _put(cells: list[Cell], column: int, value: Cell) -> None:
    cells.extend([""] * (column + 1 - len(cells)))
    cells[column] = value


def _refuse_sprawl(survey: SheetSurvey, source: str) -> None:
    """An XLS sheet needs no survey for this: its format ends at 16,777,216 cells."""
    if survey.last_row * max(survey.width, 1) > MAX_CELLS:
        raise InputError(
            f"the sheet spans {survey.last_row:,} rows and {survey.width:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells. Copy the table to a new sheet, or save it as CSV.",
            source=source,
        )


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
