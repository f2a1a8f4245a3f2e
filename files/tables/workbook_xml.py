"""What the workbook library does not tell of a sheet: its errors, its formulas and its extent.

The library gives an error, or a formula with no stored value, as an empty cell. That would be taken for a
zero or for an open job. And it sets memory aside for every cell up to the farthest one.
"""

import io
import posixpath
import re
import string
import zipfile
from collections import defaultdict
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat

from ...model.errors import InputError

MAX_UNPACKED_BYTES = 600 * 2**20
MAX_CELLS = 30_000_000

_XLSB_ROW = 0
_XLSB_VALUES = range(2, 12)


class SheetSurvey:
    """Rows count from 1 and columns from 0. `errors` and `formulas` list columns by row."""

    def __init__(self) -> None:
        self.errors: dict[int, list[int]] = defaultdict(list)
        self.formulas: dict[int, list[int]] = defaultdict(list)
        self.asks_for_recalculation = False
        self.last_row = 0
        self.width = 0

    def refuse_sprawl(self, source: str) -> None:
        """An XLS sheet needs no survey for this: its format ends at 16,777,216 cells."""
        if self.last_row * max(self.width, 1) > MAX_CELLS:
            raise InputError(
                f"the sheet spans {self.last_row:,} rows and {self.width:,} columns, and the limit is "
                f"{MAX_CELLS:,} cells. Copy the table to a new sheet, or save it as CSV.",
                source=source,
            )


class _XlsxSurvey(SheetSurvey):
    def __init__(self) -> None:
        super().__init__()
        self._row = 0
        self._column = -1
        self._cell_type = ""

    def meet(self, tag: str, attributes: dict[str, str]) -> None:
        """Take in one opening tag. A row or a cell that has no address follows the one before."""
        name = tag.rpartition(":")[2]
        if name == "c":
            self._enter_cell(attributes.get("r"), attributes.get("t", ""))
        elif name == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._column = -1
        elif name in ("v", "is", "f") and self._column >= 0:
            self.last_row = max(self.last_row, self._row)
            self.width = max(self.width, self._column + 1)
            # A formula of type "str" was calculated, though perhaps to empty text.
            if name == "f" and (self._cell_type != "str" or self.asks_for_recalculation):
                self.formulas[self._row].append(self._column)
        elif name == "extLst":  # Rules for colours and drop-down lists have formulas, but are no cells.
            self._column = -1

    def _enter_cell(self, address: str | None, cell_type: str) -> None:
        if address is None:
            self._column += 1
        else:
            letters = address.rstrip(string.digits)
            self._column = _column_number(letters)
            self._row = int(address[len(letters) :])
        self._cell_type = cell_type
        if cell_type == "e":
            self.errors[self._row].append(self._column)
            self.last_row = max(self.last_row, self._row)
            self.width = max(self.width, self._column + 1)


class _OdsSurvey:
    """An ODS file has all its `sheets` in one part, and writes equal rows and cells once, with a count."""

    def __init__(self) -> None:
        self.sheets: dict[str, SheetSurvey] = {}
        self._sheet = SheetSurvey()
        self._rows = self._columns = range(0)
        self._may_be_error = False

    def meet(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = self.sheets.setdefault(attributes.get("table:name", ""), SheetSurvey())
            self._rows = range(1, 1)
        elif tag == "table:table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = _following(self._columns, attributes.get("table:number-columns-repeated"))
            self._may_be_error = "table:formula" in attributes
            if any(name.endswith(("value", "value-type", "formula")) for name in attributes):
                self._sheet.last_row = self._rows.stop - 1
                self._sheet.width = max(self._sheet.width, self._columns.stop)

    def read(self, text: str) -> None:
        """An error is stored only as the text that is shown for it."""
        within_limit = self._sheet.last_row * self._sheet.width <= MAX_CELLS
        if self._may_be_error and text.startswith(("#", "Err:")) and within_limit:
            for row in self._rows:
                self._sheet.errors[row].extend(self._columns)


def _following(places: range, repeats: str | None) -> range:
    return range(places.stop, places.stop + int(repeats or 1))


def survey_before_opening(archive: zipfile.ZipFile, source: str) -> dict[str, SheetSurvey]:
    """Every sheet of an ODS file by its name, or of an XLSB file by its part; and none of an XLSX file.

    The library loads every sheet of an ODS file as it opens it, so one that is too large is refused here.
    """
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > MAX_UNPACKED_BYTES:
        raise InputError(
            f"the workbook unpacks to {unpacked:,} bytes, and the limit is {MAX_UNPACKED_BYTES:,}. "
            "Save the sheet as CSV.",
            source=source,
        )
    if "content.xml" in archive.namelist():
        ods = _OdsSurvey()
        parser = expat.ParserCreate()
        parser.StartElementHandler = ods.meet
        parser.CharacterDataHandler = ods.read
        with archive.open("content.xml") as stream:
            parser.ParseFile(stream)
        surveys = ods.sheets
    else:
        parts = [part for part in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]+\.bin", part)]
        surveys = {part: _extent_of_xlsb(archive.read(part)) for part in parts}
    for name, survey in surveys.items():
        survey.refuse_sprawl(f"{source}, sheet '{name}'")
    return surveys


def _extent_of_xlsb(part: bytes) -> SheetSurvey:
    """Each record has a kind and a size. A row's begins with its number, and a cell's with its column."""
    survey = SheetSurvey()
    stream = io.BytesIO(part)
    row = 0
    while stream.tell() < len(part):
        kind = _seven_bits_a_byte(stream)
        number = 1 + int.from_bytes(stream.read(_seven_bits_a_byte(stream))[:4], "little")
        if kind == _XLSB_ROW:
            row = number
        elif kind in _XLSB_VALUES:
            survey.last_row = max(survey.last_row, row)
            survey.width = max(survey.width, number)
    return survey


def _seven_bits_a_byte(stream: io.BytesIO) -> int:
    number = 0
    for shift in (0, 7, 14, 21):
        byte = int.from_bytes(stream.read(1))
        number += (byte % 128) << shift
        if byte < 128:
            break
    return number


def survey_xlsx(archive: zipfile.ZipFile, name: str) -> SheetSurvey | None:
    parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}
    if "xl/workbook.xml" not in parts:
        return None
    survey = _XlsxSurvey()
    book = ElementTree.fromstring(archive.read(parts["xl/workbook.xml"]))
    links = ElementTree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
    survey.asks_for_recalculation = any(
        settings.get("fullCalcOnLoad") in ("1", "true") for settings in book.iterfind(".//{*}calcPr")
    )
    parser = expat.ParserCreate()
    parser.StartElementHandler = survey.meet
    with archive.open(parts[_sheet_path(book, links, name).lower()]) as stream:
        parser.ParseFile(stream)
    return survey


def _sheet_path(book: ElementTree.Element, links: ElementTree.Element, name: str) -> str:
    sheets = {sheet.get("name"): sheet.attrib for sheet in book.iterfind(".//{*}sheet")}
    link_id = next((value for key, value in sheets[name].items() if key.endswith("}id")), None)
    target = {link.get("Id"): link.get("Target", "") for link in links}[link_id]
    if target.startswith(("/", "xl/")):
        return target.lstrip("/")
    return posixpath.normpath(f"xl/{target}")


@cache
def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + string.ascii_uppercase.index(letter) + 1
    return number - 1
