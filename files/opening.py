"""Finding the one sheet that is meant, in a file of any kind."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ..model.errors import InputError
from .tables.delimited import delimited_sheet
from .tables.sheet import MAX_FILE_BYTES, Reading, Sheet, listing
from .text import read_bytes

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_sheet(path: Path, reading: Reading, suits: Callable[[Sheet], int]) -> Sheet:
    """The file's only sheet, or the one that `suits` best. Content decides the kind, not the extension."""
    content = read_bytes(path, max_bytes=MAX_FILE_BYTES)
    source = str(path)
    if content.startswith(_WORKBOOK_STARTS):
        from .tables.workbook import workbook_sheets  # Its library would slow the start of `solve`.

        sheets = workbook_sheets(content, source, reading)
    elif reading.sheet is not None:
        option = reading.spell("sheet", reading.sheet)
        raise InputError(f"this is a text file, which has no sheets. Leave out {option}.", source=source)
    else:
        sheets = [delimited_sheet(content, source, reading, suits)]
    sheets = [sheet for sheet in sheets if sheet.head]
    if not sheets:
        raise InputError("there is nothing in it. Check that it was saved with its data.", source=source)
    if len(sheets) == 1:
        return sheets[0]
    scores = [suits(sheet) for sheet in sheets]
    suitable = [sheet for sheet, score in zip(sheets, scores, strict=True) if 0 < score == max(scores)]
    if len(suitable) == 1:
        return replace(suitable[0], notes=[f"Of {len(sheets)} sheets, '{suitable[0].name}' was read."])
    names = listing("sheet", [f"'{sheet.name}'" for sheet in suitable or sheets], most=12)
    problem = f"{names} could each be meant" if suitable else f"none of {names} has what is asked for"
    raise InputError(f"{problem}. Choose one with {reading.spell('sheet', 'NAME')}.", source=source)
