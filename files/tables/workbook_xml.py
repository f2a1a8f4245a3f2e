"""What the workbook library does not tell of an XLSX sheet: its errors, its formulas and its extent.

The library gives an error, or a formula with no stored value, as an empty cell. That would be taken for a
zero or for an open job.
"""

import io
import posixpath
import string
import zipfile
from collections import defaultdict
from functools import cache
from xml.etree import ElementTree
from xml.parsers import expat


class SheetSurvey:
    """Rows count from 1 and columns from 0. `errors` and `formulas` list columns by row."""

    def __init__(self) -> None:
        self.errors: dict[int, list[int]] = defaultdict(list)
        self.formulas: dict[int, list[int]] = defaultdict(list)
        self.asks_for_recalculation = False
        self.last_row = 0
        self.width = 0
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


def survey_sheet(content: bytes, name: str) -> SheetSurvey:
    """The survey is empty unless the workbook is an XLSX."""
    survey = SheetSurvey()
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return survey
    archive = zipfile.ZipFile(io.BytesIO(content))
    parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}
    if "xl/workbook.xml" not in parts:
        return survey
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
