"""Spreadsheet workbooks: XLSX, and the XLS and ODS that the same library reads."""

import io
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...model.errors import InputError, suggest
from .sheet import Reading, Row, Sheet, as_cell, folded

MAX_UNPACKED_BYTES = 600 * 2**20
MAX_CELLS = 30_000_000

# The library gives these cells as empty, which would turn them into zeros or open jobs.
_ERROR_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"')
_UNCOMPUTED_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]* t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>')


def workbook_sheets(content: bytes, source: str, reading: Reading) -> list[Sheet]:
    """The sheet that was asked for, or else all that are visible."""
    with _blaming(source):
        if zipfile.is_zipfile(io.BytesIO(content)):
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"the workbook unpacks to {unpacked:,} bytes, and the limit is {MAX_UNPACKED_BYTES:,}. "
                    "Save the sheet as CSV.",
                    source=source,
                )
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    if reading.sheet is None:
        names = [entry.name for entry in entries if entry.visible == SheetVisibleEnum.Visible]
    else:
        names = [_sheet_name(str(reading.sheet), [entry.name for entry in entries], source)]
    return [_sheet(book, content, name, f"{source}, sheet '{name}'") for name in names]


def _sheet_name(wanted: str, names: list[str], source: str) -> str:
    by_place = {str(place): name for place, name in enumerate(names, 1)}
    name = (by_place | {folded(name): name for name in names}).get(folded(wanted))
    if name is None:
        raise InputError(f"there is no sheet '{wanted}'. {suggest(wanted, names)}", source=source)
    return name


def _sheet(book: CalamineWorkbook, content: bytes, name: str, source: str) -> Sheet:
    @cache
    def load() -> tuple[dict[int, dict[int, str]], CalamineSheet]:
        with _blaming(source):
            return _valueless_cells(_sheet_xml(content, name), source), book.get_sheet_by_name(name)

    def rows() -> Iterator[Row]:
        valueless, sheet = load()
        if sheet.start is None:
            return
        # The library's rows begin at the top of the sheet, but at its first column in use.
        margin = [""] * sheet.start[1]
        for number, values in enumerate(sheet.iter_rows(), 1):
            cells = [*margin, *map(as_cell, values)]
            for column, text in valueless.get(number, {}).items():
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
            if cells.count("") < len(cells):
                yield number, cells

    return Sheet(source, rows, name)


def _sheet_xml(content: bytes, name: str) -> bytes:
    """Empty unless the workbook is an XLSX."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    except (zipfile.BadZipFile, KeyError):
        return b""
    keys = next((sheet.attrib for sheet in sheets if sheet.get("name") == name), {})
    identity = next((value for key, value in keys.items() if key.endswith("}id")), None)
    target = next((link.attrib["Target"] for link in links if link.get("Id") == identity), "")
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _valueless_cells(xml: bytes, source: str) -> dict[int, dict[int, str]]:
    _refuse_sprawl(xml, source)
    found: dict[int, dict[int, str]] = defaultdict(dict)
    for sign, pattern, text in (
        (b' t="e"', _ERROR_CELL, "#ERROR"),
        (b"<f>", _UNCOMPUTED_CELL, "#FORMULA never calculated"),
    ):
        for letters, row in pattern.findall(xml) if sign in xml else ():
            found[int(row)][_column(letters)] = text
    return found


def _refuse_sprawl(xml: bytes, source: str) -> None:
    """The library sets memory aside for every cell up to the farthest one."""
    width = max(map(_column, {match[1] for match in _FAR_COLUMN.finditer(xml)}), default=0) + 1
    last_value = max(xml.rfind(b"</v>"), xml.rfind(b"</is>"), 0)
    last_row = re.compile(rb'<row r="(\d+)"').match(xml, max(xml.rfind(b"<row ", 0, last_value), 0))
    if last_row and width * int(last_row[1]) > MAX_CELLS:
        raise InputError(
            f"the sheet spans {int(last_row[1]):,} rows and {width:,} columns, and the limit is "
            f"{MAX_CELLS:,} cells. Copy the table to a new sheet, or save it as CSV.",
            source=source,
        )


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * int(26**place) for place, letter in enumerate(letters[::-1])) - 1


@contextmanager
def _blaming(source: str) -> Iterator[None]:
    try:
        yield
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        ElementTree.ParseError,
        KeyError,
        OSError,
    ) as error:
        raise InputError(
            f"cannot be read as a workbook ({error}). Remove any password, and save it again as XLSX or CSV.",
            source=source,
        ) from None
