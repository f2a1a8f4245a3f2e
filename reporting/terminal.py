"""A summary as text for a terminal or a pipe."""

import io
import shutil
import sys
import textwrap
from collections.abc import Iterable

import rich.table
from rich.box import Box
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from .summary import Summary, Table

_MOST_ROWS = 100
_INDENT = "  "
_GAP = 2  # spaces between columns
_NARROWEST, _PIPED, _WIDEST = 40, 80, 100  # characters in a line
# No lines but a row of dashes under the headings, in ASCII so that any log can hold it.
_RULE_UNDER_HEADINGS = Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def as_text(summary: Summary, note: str | None, width: int) -> str:
    tables = [table for table in summary.tables if table.in_terminal and table.rows]
    blocks = [
        _paragraphs([summary.finding], width),
        _paragraphs(summary.notes.values(), width),
        *(_table(table, width) for table in tables),
        _paragraphs([f"Note: {note}"] if note else [], width),
        _paragraphs(summary.closing.values(), width),
    ]
    return printable("\n\n".join(block for block in blocks if block))


def printable(text: str) -> str:
    """A user's label must not be able to send the terminal a command."""
    return "".join(c if c == "\n" or c.isprintable() else " " for c in text)


def complain(kind: str, message: object) -> None:
    """On standard error. A log gets one line, which is easier to search."""
    text = printable(f"{kind}: {message}")
    if sys.stderr.isatty():
        text = _paragraphs([text], terminal_width())
    print(text, file=sys.stderr)


def terminal_width() -> int:
    if not sys.stdout.isatty():
        return _PIPED
    return min(_WIDEST, max(_NARROWEST, shutil.get_terminal_size().columns))


def _paragraphs(lines: Iterable[str], width: int) -> str:
    """An indented line is something to copy, and is left whole."""
    wrapper = textwrap.TextWrapper(width, break_long_words=False, break_on_hyphens=False)
    return "\n".join(line if line.startswith(_INDENT) else wrapper.fill(line) for line in lines)


def _table(table: Table, width: int) -> str:
    lines = [_paragraphs([table.title], width)]
    lines += [_INDENT + line.rstrip() for line in _grid(table, width - len(_INDENT)).splitlines()]
    left_out = len(table.rows) - _MOST_ROWS
    if left_out > 0:
        lines.append(f"{_INDENT}... and {left_out:,} more rows; see {table.name}.csv or --json.")
    return "\n".join(lines)


def _grid(table: Table, width: int) -> str:
    """Numbers are never cut or folded. Text gives way, and if that is not enough the lines run over."""
    headings = [heading for heading in table.headings if heading not in table.too_wide]
    labels = [printable(table.label(heading)) for heading in headings]
    rows = [[printable(table.text(row, heading)) for heading in headings] for row in table.rows[:_MOST_ROWS]]
    columns = list(zip(*rows, strict=True))
    gaps = _GAP * (len(headings) - 1)
    unfolded = [max(map(cell_len, [label, *column])) for label, column in zip(labels, columns, strict=True)]
    is_crowded = sum(unfolded) + gaps > width

    grid = rich.table.Table(
        box=_RULE_UNDER_HEADINGS,
        show_header=len(headings) > 1,
        show_edge=False,
        pad_edge=False,
        padding=(0, _GAP - 1, 0, 0),  # The box adds one space.
    )
    least_width = gaps
    for heading, label, column in zip(headings, labels, columns, strict=True):
        longest_word = max(map(cell_len, " ".join([label, *column]).split()), default=1)
        can_fold = any(" " in text for text in column)
        grid.add_column(
            Text(label),
            justify="right" if table.is_numeric(heading) else "left",
            width=longest_word if is_crowded and not can_fold else None,
            min_width=longest_word,
            overflow="fold",
        )
        least_width += longest_word
    for row in rows:
        grid.add_row(*map(Text, row))  # As Text, a user's [brackets] are not read as markup.

    text = io.StringIO()
    console = Console(
        file=text, width=max(width, least_width), color_system=None, force_terminal=False, force_jupyter=False
    )
    console.print(grid, crop=False)
    return text.getvalue()
