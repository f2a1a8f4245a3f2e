"""Tables as CSV that a spreadsheet opens without running or retyping anything."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_LIMITS = re.compile(r"\d+(,\d+)+")


def csv_bytes(rows: Sequence[Mapping[str, Any]]) -> bytes:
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
