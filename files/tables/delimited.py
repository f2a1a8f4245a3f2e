"""Text files whose cells are separated by commas, semicolons, tabs, bars or spaces: reading and writing."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import count, islice
from typing import Any

from ...model.errors import InputError
from ..text import decode
from .sheet import HEAD_ROWS, MAX_FILE_BYTES, Reading, Row, Sheet, refuse_many_rows

# Commas also stand in numbers and in prose, so they come last.
_SEPARATORS = "\t;|,"
_MARKUP = re.compile(r"\s*(<[?!a-zA-Z][^,;\t\n]*>|[\[{]\s*[\[{\"])")
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_LIMITS = re.compile(r"\d+(,\d+)+")


def delimited_sheet(content: bytes, source: str, reading: Reading, suits: Callable[[Sheet], int]) -> Sheet:
    """The text, cut at its likeliest separator, or at another if that `suits` what is asked for better."""
    text, guessed_encoding = decode(content, source, reading.encoding)
    refuse_many_rows(text.count("\n") - 1, source)
    if _MARKUP.match(text):
        raise InputError("this is HTML, XML or JSON, not a table. Save it as CSV or XLSX.", source=source)
    notes = []
    if guessed_encoding:
        notes.append(
            f"The file is not UTF-8, and was read as {guessed_encoding}. If letters look wrong, name its "
            f"encoding, as in {reading.spell('encoding', 'cp1250')}."
        )
    known = reading.separator_mark
    if declared := _DECLARED_SEPARATOR.match(text):
        known = known or declared[1]
        text = text[declared.end() - 1 :]  # An empty line stays, so that the rows keep their numbers.
    likeliest, *rivals = [
        Sheet(source, partial(_rows, text, mark, source), separator=mark, notes=notes)
        for mark in ([known] if known else _possible_separators(text))
    ]

    def score(sheet: Sheet) -> int:
        try:
            return suits(sheet) if sheet.head else 0
        except InputError:  # With the wrong separator, quotes seem to stand inside cells.
            return 0

    return max([likeliest, *rivals], key=score) if rivals else likeliest


def _lines(text: str) -> Iterator[str]:
    """One at a time: a list of them, or a StringIO, would take several times the file's size."""
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _possible_separators(text: str) -> list[str]:
    """The likeliest first."""
    sample = "".join(islice((line for line in _lines(text) if line.strip()), HEAD_ROWS))
    lines = [line.strip(" ") for line in re.sub(r'"[^"]*"', "q", sample).splitlines()]
    lines_with = {mark: sum(mark in line for line in lines) for mark in _SEPARATORS + " "}
    most = max(lines_with[mark] for mark in _SEPARATORS)
    # Titles and footnotes have no separator, so it need not be in every line.
    enough = max(0.75 * most, len(lines) / 3, 1)
    usual = [mark for mark in _SEPARATORS if lines_with[mark] >= enough]
    # A mark that the first line lacks, where all lines have as many of another, is part of the text.
    steady = [mark for mark in usual if len({line.count(mark) for line in lines}) == 1]
    if steady:
        usual = [mark for mark in usual if mark in lines[0]]
    present = [mark for mark, found in lines_with.items() if found > len(lines) / 2]
    return list(dict.fromkeys([*(usual or [","]), *present]))


def _rows(text: str, separator: str, source: str) -> Iterator[Row]:
    lines = _lines(text)
    if separator == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    # Being strict keeps a stray quote from swallowing the rows after it.
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    for number in count(1):
        # The limit on a cell's length holds for the whole process, so it is lifted only for a moment.
        usual_limit = csv.field_size_limit(MAX_FILE_BYTES)
        try:
            fields = next(reader)
        except StopIteration:
            return
        except csv.Error:
            raise InputError(
                "a cell opens with a quote, but does not end with one. Close the quote, or remove it.",
                f"row {number}",
                source,
            ) from None
        finally:
            csv.field_size_limit(usual_limit)
        cells = [field.strip() for field in fields]
        if any(cells):
            yield number, cells


def csv_bytes(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """A table that a spreadsheet opens without running or retyping anything."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, headings))
    writer.writerows([_inert(row.get(heading)) for heading in headings] for row in rows)
    content = text.getvalue()
    # Excel takes a file without the mark for a Windows code page.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")


def _inert(value: Any) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    if isinstance(value, str) and _LIMITS.fullmatch(value):
        return value.replace(",", " ")  # 2,1 would be read as one number.
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
