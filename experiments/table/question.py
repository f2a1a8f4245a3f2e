"""From a row's cells to a line, its policies and its state today. A bad cell names its row and column."""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...analytic.solver import asks_for_optimal
from ...files.policy_file import read_policy
from ...files.scenario_file import FOLDER, bundled_names, load
from ...files.tables.numerals import is_number, label_key, to_number
from ...files.tables.sheet import Cell, folded, shown, words
from ...model.errors import InputError, WearlineWarning, suggest
from ...model.overrides import parse_settings
from ...model.policy import Policy
from ...model.policy_text import is_policy_text
from ...model.scenario import Scenario
from ...validation.claim import figure_names
from ...validation.expected import as_expected, require_known
from .reading import Entries, Entry, is_figure, is_key
from .row import Question, Row

Base = Scenario | str | os.PathLike[str]


def question_of(entry: Entry, table: Entries, base: Base | None) -> Question:
    """Files are read here, since a cluster's workers may not see them."""
    row = Row(shown(entry.used.get("name", f"row {entry.number}")), entry.number, entry.carried)
    try:
        with warnings.catch_warnings(record=True, action="always", category=WearlineWarning) as caught:
            question = _read(row, entry.used, table, base)
    except InputError as error:
        column = f", column '{error.key}'" if error.key else ""
        return Question(replace(row, error=f"row {row.number}{column}: {error.problem}"))
    doubts = (str(each.message) for each in caught or () if each.category is WearlineWarning)
    return replace(question, row=replace(question.row, warnings=tuple(dict.fromkeys(doubts))))


def _read(row: Row, cells: Mapping[str, Cell], table: Entries, base: Base | None) -> Question:
    """The key of any error is the column to blame."""

    def read(column: str, meaning: Callable[[Cell], Any]) -> Any:
        try:
            return meaning(cells[column]) if column in cells else None
        except InputError as error:
            raise InputError(error.problem, column) from None

    changes = {key: read(key, partial(_setting, table)) for key in filter(is_key, cells)}
    own_base = read("base", partial(_base, table.folder))
    line = _line(own_base or base, changes, "base" if own_base else "")
    policy, today = (read(column, partial(_policy, line, table.folder)) for column in ("policy", "today"))
    names = {column: column.partition(".")[2] or "g" for column in filter(is_figure, cells)}
    expected = {name: read(column, partial(_figure, line, table, name)) for column, name in names.items()}
    now, spare = read("now", partial(_state, line, table)), read("spare", _spare) or "none"
    return Question(
        replace(row, changes=changes, expected=expected, now=now, spare=spare), line, policy, today
    )


def _setting(table: Entries, cell: Cell) -> Any:
    return parse_settings([f"key={table.text(cell)}"])["key"]


def _base(folder: Path, cell: Cell) -> Path:
    path = folder / shown(cell).replace("\\", "/")
    is_bundled = folded(cell) in bundled_names() and not path.is_file()
    return FOLDER / f"{folded(cell)}.toml" if is_bundled else path


def _line(base: Base | None, changes: Mapping[str, Any], column_of_base: str) -> Scenario:
    if base is None:
        raise InputError("the cell is empty, and there is no base for all rows.", "base")
    try:
        return base.replace(changes) if isinstance(base, Scenario) else load(base, changes)
    except InputError as error:
        # The scenario names a key. That may lie within a column's, or the column's within it.
        blamed = [key for key in changes if error.key and (error.key in key or key in error.key)]
        if not blamed:
            raise InputError(str(error), column_of_base) from None
        problem = error.problem if blamed == [error.key] else f"{error.key}: {error.problem}"
        raise InputError(problem, "' or '".join(blamed)) from None


def _policy(line: Scenario, folder: Path, cell: Cell) -> Policy | str:
    text = shown(cell)
    if asks_for_optimal(text):
        return text
    is_file = not is_policy_text(text) and os.path.isfile(folder / text)  # noqa: PTH113
    return read_policy(line, folder / text if is_file else text)


def _figure(line: Scenario, table: Entries, name: str, cell: Cell) -> str:
    text = table.text(cell)
    require_known(as_expected({name: text}), figure_names(line))
    return text


def _state(line: Scenario, table: Entries, cell: Cell) -> int:
    """A grade, by its name or else its number; or an age, with a unit or in periods."""
    names = [label_key(name) for name in line.machine.states or ()]
    if label_key(cell) in names:
        return names.index(label_key(cell))
    if folded(cell) == "failed":
        return line.wear_states
    text = table.text(cell)
    if line.machine.life is None:
        if not text.isdecimal() or int(text) > line.wear_states:
            fix = suggest(text, line.machine.states or ()) if names else f"Use 0 to {line.wear_states}."
            raise InputError(f"{text!r:.60} is not one of the machine's grades. {fix}")
        return int(text)
    age = to_number(text) if is_number(text) and "%" not in text else line.units.periods_in(text)
    if not 0 <= age < line.wear_states:
        raise InputError(f"under its life law no machine has the age {text}. Check the age and the law.")
    return int(age)


def _spare(cell: Cell) -> str:
    spare = " ".join(words(cell))
    if spare not in ("none", "ordered", "on hand"):
        raise InputError(f"{cell!r:.60} does not say where the spare is. Write none, ordered or on hand.")
    return spare
