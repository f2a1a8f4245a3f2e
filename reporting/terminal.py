"""A summary as text for a terminal or a pipe."""

import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rich.cells import cell_len

from ..model.result import Progress
from ..reporting.summary import Summary, Table, cell

_MOST_ROWS = 100
_GAP = "  "


def as_text(summary: Summary, note: str | None, width: int) -> str:
    blocks = [_paragraphs([summary.finding], width), _paragraphs(summary.notes.values(), width)]
    blocks += [_table(table, width) for table in summary.tables if table.in_terminal and table.rows]
    blocks += [
        _paragraphs([f"Note: {note}"] if note else [], width),
        _paragraphs(summary.closing.values(), width),
    ]
    return printable("\n\n".join(filter(None, blocks)))


def printable(text: str) -> str:
    """A user's label must not be able to send the terminal a command."""
    return "".join(c if c == "\n" or c.isprintable() else " " for c in text)


def complain(kind: str, message: object) -> None:
    """On standard error. A log gets one line, which is easier to search."""
    text = printable(f"{kind}: {message}")
    print(_paragraphs([text], terminal_width()) if sys.stderr.isatty() else text, file=sys.stderr)


def terminal_width() -> int:
    return min(100, max(40, shutil.get_terminal_size().columns)) if sys.stdout.isatty() else 80


def _paragraphs(lines: Iterable[str], width: int) -> str:
    """An indented line is something to copy, and is left whole."""
    return "\n".join(line if line.startswith("  ") else "\n".join(_wrap(line, width)) for line in lines)


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False) or [""]


def _table(table: Table, width: int) -> str:
    """Numbers are never cut or folded. Text gives way, down to its longest word."""
    headings = [heading for heading in table.headings if heading not in table.too_wide]
    body = [[cell(row.get(heading)) for heading in headings] for row in table.rows[:_MOST_ROWS]]
    rows = [[heading.replace("_", " ") for heading in headings], *body] if len(headings) > 1 else body
    columns = list(zip(*rows, strict=True))
    widths = [max(map(cell_len, column)) for column in columns]
    least = [max(cell_len(word) for text in column for word in text.split() or [""]) for column in columns]
    while sum(widths) + len(_GAP) * len(widths) > width and widths != least:
        widths[max(range(len(widths)), key=lambda index: widths[index] - least[index])] -= 1

    to_right = [table.is_numeric(heading) for heading in headings]
    lines = [table.title]
    for number, row in enumerate(rows):
        cells = [_wrap(text, max(1, size)) for text, size in zip(row, widths, strict=True)]
        for depth in range(max(map(len, cells))):
            parts = (folded[depth] if depth < len(folded) else "" for folded in cells)
            lines.append(_GAP + _GAP.join(map(_pad, parts, widths, to_right)).rstrip())
        if number == 0 and len(headings) > 1:
            lines.append(_GAP + _GAP.join("-" * size for size in widths))
    if len(table.rows) > _MOST_ROWS:
        lines.append(
            f"{_GAP}... and {len(table.rows) - _MOST_ROWS:,} more rows; see {table.name}.csv or --json."
        )
    return "\n".join(lines)


def _pad(text: str, size: int, to_right: bool) -> str:
    space = " " * (size - cell_len(text))
    return space + text if to_right else text + space


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """On standard error, and only if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        "{task.description}",
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=4
    ) as bar:
        task = bar.add_task("preparing", total=None)
        yield lambda what, share: bar.update(task, description=what, total=1, completed=min(share, 0.999))
