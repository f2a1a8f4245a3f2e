"""CSV and TSV files."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from ...model.errors import InputError
from ..text import decode
from .sheet import HEAD_ROWS, Reading, Row, Sheet, refuse_many_rows


def delimited_sheet(content: bytes, source: str, reading: Reading) -> Sheet:
    text, guess = decode(content, source, reading.encoding)
    refuse_many_rows(text.count("\n") - 1, source)
    if re.match(r"\s*(<[?!a-zA-Z][^,;\t\n]*>|[\[{]\s*[\[{\"])", text):
        raise InputError("this is HTML, XML or JSON, not a table. Save it as CSV or XLSX.", source=source)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    advice = f"If letters look wrong, name its encoding, as in {reading.option('encoding', 'cp1250')}."
    notes = [f"The file is not UTF-8, and was read as {guess}. {advice}"] if guess else []
    return Sheet(source, lambda: _rows(text, separator, source), separator=separator, notes=notes)


def _lines(text: str) -> Iterator[str]:
    """One at a time: a list of them, or a StringIO, would take several times the file's size."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _separator(text: str) -> str:
    """Commas also stand in numbers and in prose, so any other separator that most lines have comes first."""
    sample = "".join(islice((line for line in _lines(text) if line.strip()), HEAD_ROWS))
    lines = re.sub(r'"[^"]*"', "", sample).splitlines()
    counts = {mark: sum(mark in line.strip(" ") for line in lines) for mark in "\t;|,"}
    most = max(counts.values())
    usual = (mark for mark, count in counts.items() if count >= 0.75 * most and count >= len(lines) / 3)
    return next(usual, ",") if most else ","


def _rows(text: str, separator: str, source: str) -> Iterator[Row]:
    number = 0
    try:
        # Being strict keeps a stray quote from swallowing the rows after it.
        reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=True)
        for number, fields in enumerate(reader, 1):
            cells = [field.strip() for field in fields]
            if any(cells):
                yield number, cells
    except csv.Error:
        raise InputError(
            "a cell opens with a quote, but does not end with one. Close the quote, or remove it.",
            f"row {number + 1}",
            source,
        ) from None
