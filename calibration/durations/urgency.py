"""Noticing urgent and normal jobs in one fit: a scenario has a lead time for each."""

from ...files.tables.records import Records
from ...files.tables.sheet import folded, shown
from ...model.errors import option

_URGENT = {"urgent", "urgent order", "emergency", "emergency order", "rush", "express", "expedited"}


def mixed_urgency_note(records: Records) -> str | None:
    """Only the first rows are looked at, since the other columns are not read in full."""
    used = set(records.rows[records.used].tolist())
    rows = [cells for number, cells in records.header.sheet.head if number in used]
    for place, title in enumerate(records.header.titles):
        urgent = [row[place] for row in rows if place < len(row) and folded(row[place]) in _URGENT]
        if 0 < len(urgent) < len(rows):
            return (
                f"Column {shown(title)!r:.40} calls some of these rows {shown(urgent[0])!r}, and they were "
                f"fitted with the others. If they are orders, fit each kind apart, with {option('where')}: "
                "a scenario has one lead time for general orders, and one for urgent ones."
            )
    return None
