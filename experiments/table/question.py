"""From a row's cells to a line, its policies and its state today. A bad cell names its row and column."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...analytic.solver import asks_for_optimal
from ...files.policy_file import read_policy
from ...files.scenario_file import FOLDER, bundled_names, load
from ...files.tables.numerals import is_number, label_key, to_number
from ...files.tables.sheet import Cell, folded, shown, words
from ...model.errors import InputError, WearlineWarning, blaming, suggest, warn
from ...model.overrides import parse_settings
from ...model.policy import Policy
from ...model.policy_text import is_policy_text
from ...model.scenario import Scenario, as_written, refuse_bare_number
from ...validation.claim import as_expected, figure_names, require_known
from .reading import Entries, Entry, is_figure, is_key
from .row import Question, Row

Base = Scenario | str | os.PathLike[str]


class Bases:
    """The base for all rows, and which keys each base writes with a unit."""

    def __init__(self, shared: Base | None) -> None:
        self.shared = shared
        self._written: dict[Base | int, Mapping[str, Any]] = {}

    def has_a_unit(self, base: Base, key: str) -> bool:
        name = id(base) if isinstance(base, Scenario) else base
        if name not in self._written:
            self._written[name] = {}
            with suppress(InputError):  # The rows may be what makes it whole.
                self._written[name] = as_written(base if isinstance(base, Scenario) else load(base))
        section, own, *inner = key.split(".")
        written = self._written[name].get(f"{section}.{own}")
        if inner and isinstance(written, Mapping):
            written = written.get(inner[0])
        return isinstance(written, str)


def question_of(entry: Entry, table: Entries, bases: Bases, has_own_model: bool) -> Question:
    """Files are read here, since a cluster's workers may not see them."""
    row = Row(shown(entry.used.get("name", f"row {entry.number}")), entry.number, entry.carried)
    try:
        with warnings.catch_warnings(record=True, action="always", category=WearlineWarning) as caught:
            question = _read(row, entry.used, table, bases, has_own_model)
    except InputError as error:
        column = f", column '{error.key}'" if error.key else ""
        return Question(replace(row, error=f"row {row.number}{column}: {error.problem}"))
    doubts = (str(each.message) for each in caught or () if each.category is WearlineWarning)
    return replace(question, row=replace(question.row, warnings=tuple(dict.fromkeys(doubts))))


def _read(row: Row, cells: Mapping[str, Cell], table: Entries, bases: Bases, has_own_model: bool) -> Question:
    """The key of any error is the column to blame."""

    def read(column: str, meaning: Callable[[Cell], Any]) -> Any:
        with blaming(column):
            return meaning(cells[column]) if column in cells else None

    changes = {key: read(key, partial(_setting, table)) for key in filter(is_key, cells)}
    own_base = read("base", partial(_base, table.folder))
    base = own_base or bases.shared
    if base is None:
        raise InputError("the cell is empty, and there is no base for all rows.", "base")
    line = _line(base, changes, "base" if own_base else "")
    for key, value in changes.items():
        is_bare = isinstance(value, int | float) and value != 0
        if is_bare and (key in table.with_units or bases.has_a_unit(base, key)):
            warn(f"The {value:g} under '{key}' has no unit, so it was counted in periods.")
    policy, today = (read(column, partial(_policy, line, table.folder)) for column in ("policy", "today"))
    names = {column: _figure_name(table.titles[column], line) for column in filter(is_figure, cells)}
    known = None if has_own_model else figure_names(line)  # A class may have names of its own.
    expected = {name: read(column, partial(_figure, known, table, name)) for column, name in names.items()}
    now, spare = read("now", partial(_state, line, table)), read("spare", _spare) or "none"
    if spare == "on hand" and line.shelf is None and now not in (None, line.wear_states):
        warn(
            "This line has no shelf, so a part on hand is fitted at once, however good the machine is. "
            "If the part can wait, set shelf.holding_cost and ask again before you fit it."
        )
    return Question(
        replace(row, changes=changes, expected=expected, now=now, spare=spare), line, policy, today
    )


def _setting(table: Entries, cell: Cell) -> Any:
    return parse_settings([f"key={table.text(cell)}"])["key"]


def _base(folder: Path, cell: Cell) -> Path:
    path = folder / shown(cell).replace("\\", "/")
    is_bundled = folded(cell) in bundled_names() and not path.is_file()
    return FOLDER / f"{folded(cell)}.toml" if is_bundled else path


def _line(base: Base, changes: Mapping[str, Any], column_of_base: str) -> Scenario:
    try:
        if not isinstance(base, Scenario):
            return load(base, changes)
        for key, value in changes.items():
            if value and not isinstance(value, str):
                refuse_bare_number(base, key)
        return base.replace(changes)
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


def _figure_name(title: str, line: Scenario) -> str:
    """Case does not count, but in the name of a class's own charge."""
    name = title.partition(".")[2].strip() or "g"
    return folded(name) if folded(name) in figure_names(line) else name


def _figure(known: Sequence[str] | None, table: Entries, name: str, cell: Cell) -> str:
    text = table.text(cell)
    require_known(as_expected({name: text}), known or [name])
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
    return _age(line, text)


def _age(line: Scenario, text: str) -> int:
    is_bare = is_number(text) and "%" not in text
    age = to_number(text) if is_bare else line.units.periods_in(text)
    if age < 0:
        raise InputError(f"the age {text} is below 0.")
    if is_bare and age and line.units.period:
        warn(f"The age {text} has no unit, so it was counted in periods of {line.units.period}.")
    if age >= line.wear_states:
        warn(f"Under its life law no machine gets as old as {text}, so check the age and the law.")
    return int(min(age, line.wear_states - 1))


def _spare(cell: Cell) -> str:
    spare = " ".join(words(cell))
    if spare not in ("none", "ordered", "on hand"):
        raise InputError(f"{cell!r:.60} does not say where the spare is. Write none, ordered or on hand.")
    return spare
