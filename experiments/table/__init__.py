"""`table`: a table of lines in, a table of answers out."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

from ...files.scenario_file import load
from ...files.tables.records import RecordsLike
from ...files.tables.sheet import Reading
from ...model.errors import InputError, option, quietly, warn
from ...model.keys import keys_of
from ...model.result import PlottedResult
from ...model.scenario import Scenario, require_scenario
from ...simulation import simulate
from ...simulation.running.options import VERDICT_CONFIDENCE, RunKeywords, RunOptions, with_run_keywords
from ...validation.claim import as_expected
from ...validation.confirmation import Confirmation
from ...validation.verdict import Verdict, worst
from ..many_lines import DEFAULT_LENGTH, confirm_lines, own_model, refuse_a_length, solve_each
from .question import Base, Bases, question_of
from .reading import Entries, is_figure
from .row import Row, answer


@dataclass(frozen=True, repr=False, eq=False)
class TableOfLines(PlottedResult):
    """The answers for a table of lines.

    Attributes:
        rows: In the table's order. Each has the keys of the JSON as attributes, and its `evaluation`.
        notes: How the file was read.
        warnings: About columns that change nothing, though they look as if they were meant to.
        seed: Of the simulations. None if the rows were not validated.
        confidence: Of all the verdicts together.
        model: The name of your own class, if the rows were validated against one.
    """

    rows: tuple[Row, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    seed: int | None
    confidence: float
    model: str | None

    @property
    def verdict(self) -> Verdict | None:
        """The worst of the rows' verdicts, or None if they were not validated."""
        return worst(row.verdict for row in self.rows)

    @property
    def errors(self) -> list[str]:
        """One for each row that has no figures."""
        return [row.error for row in self.rows if row.error]

    def to_dict(self) -> dict[str, Any]:
        return keys_of(self, "rows", "verdict", "model", "seed", "notes", "warnings")


@with_run_keywords
def table(
    rows: RecordsLike,
    base: Scenario | str | os.PathLike[str] | None = None,
    *,
    validate: bool = False,
    engine: type | str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    **run: Unpack[RunKeywords],
) -> TableOfLines:
    """Answer each row of a table: its best rule, what that saves, and what to do now.

    Args:
        rows: A CSV file, a workbook or a data frame; or "example-parts" or "example-figures". Its columns are
            dotted scenario keys, and any of `name`, `base`, `policy`, `expect`, `today`, `now` and `spare`.
        base: The scenario that each row changes, or its file or bundled name. A row may name its own.
        validate: Also confirm each row by simulation. An `expect` column asks for that too.
        engine: Your own subclass of `SimpyLine`, or "FILE.py:CLASS", against which the rows are validated.
            The policies and the exact figures are still those of the built-in line.
        sheet: The sheet of a workbook.
        decimal: "point" or "comma", where the cells leave it open.
        encoding: Of a text file, where it is not recognised.
        separator: Between the cells of a text file, where it is not recognised.
        periods: The length of each row's simulation; with `precision`, the most to spend.
        precision: The half-width to reach for each g, such as 0.01 or "1%". By default 0.2%.
        confidence: The chance that no row gets a false mismatch.

    Returns:
        The `rows`, in the table's order. A bad row has an `error`, and does not stop the others.

    >>> import pandas, wearline
    >>> lines = pandas.DataFrame({"name": ["small", "large"], "buffer.capacity": [1, 4]})
    >>> [round(row.g, 2) for row in wearline.table(lines, "paper").rows]
    [5.77, 4.76]
    """
    options = RunOptions.checked(confidence, **run)
    entries = Entries(rows, Reading(sheet=sheet, decimal=decimal, encoding=encoding, separator=separator))
    model = own_model(engine)
    validates = validate or model is not None or any(map(is_figure, entries.columns))
    if not validates:
        refuse_a_length(options)
    _check_base(base, entries)
    for warning in entries.warnings:
        warn(warning)

    bases = Bases(base)
    questions = (question_of(entry, entries, bases, model is not None) for entry in entries.rows)
    answers = solve_each(answer, questions, len(entries.rows), "lines", options)
    if validates:
        answers = _confirmed(answers, options, model)
    return TableOfLines(
        rows=tuple(answers),
        notes=tuple(entries.notes),
        warnings=tuple(entries.warnings),
        seed=options.seed if validates else None,
        confidence=confidence,
        model=model.__name__ if model else None,
    )


def _check_base(base: Base | None, entries: Entries) -> None:
    """A fault that all rows would have is reported once."""
    if base is None:
        if "base" not in entries.columns:
            raise InputError(f"say which scenario the rows change, with {option('base')} or a column 'base'.")
    elif isinstance(base, str | os.PathLike):
        try:
            # Each row gives its own warnings.
            with quietly():
                load(base)
        except InputError as error:
            if not error.key:  # A key that is missing or wrong may be one that the rows set.
                raise
    else:
        require_scenario(base)


def _confirmed(rows: Sequence[Row], options: RunOptions, model: type | None) -> list[Row]:
    """All rows share one chance of a false alarm."""
    answered = [row for row in rows if not row.error]
    cases = ((found.scenario, found.policy) for found in (row.evaluation for row in answered))
    expected = [as_expected(row.expected) for row in answered]
    length = simulate.DEFAULT_LENGTH["simpy"] if model else DEFAULT_LENGTH
    confirmations = iter(confirm_lines(cases, len(answered), options, length, expected, model))
    return [row if row.error else _judged(row, next(confirmations)) for row in rows]


def _judged(row: Row, found: Confirmation | InputError) -> Row:
    if isinstance(found, Confirmation):
        return replace(row, confirmation=found)
    never_paid = "If it is a charge that this line never pays, leave the cell empty."
    return Row(row.name, row.number, row.carried, error=f"row {row.number}: {found.problem} {never_paid}")
