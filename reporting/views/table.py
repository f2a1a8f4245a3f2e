"""The view of `table`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ...experiments.plan.shelf import WORTH_MORE_SPARES
from ...experiments.table import TableOfLines
from ...experiments.table.row import Row
from ...model.formats import capitalised, counted, percent, rough
from ...model.quantities import label
from ..summary import SOLVED, Summary, Table, numbered, plus_minus, significant
from ..vocabulary import Vocabulary
from . import summarise
from .fits import warning_notes, with_caution
from .policy import words_for

_MOST_NAMED = 5  # rows in one sentence
_MOST_KEYS_SHOWN = 3
_WORTH_ANOTHER_RULE = 0.03  # of a row's cost


@summarise.register
def _table_summary(found: TableOfLines) -> Summary:
    answered = [row for row in found.rows if not row.error]
    has_now = any(row.action for row in answered)
    is_for_checking = found.verdict is not None and not has_now
    rows = list(found.rows) if is_for_checking else in_order_of_need(found.rows)
    cells = [_cells(row, is_for_checking) for row in rows]

    findings = [_to_do(rows)] if has_now else []
    findings += [_verdicts(found)] if found.verdict else []
    findings += [_savings(answered)] if answered and not is_for_checking else []
    if found.errors:
        findings.append(f"{counted(len(found.errors), 'row')} of {len(rows):,} could not be answered.")
    notes = warning_notes(found.warnings) | numbered("reading", found.notes)
    if has_now:
        notes["risk"] = (
            "The risk is the chance that the machine, left running, fails before a general order placed now "
            "would come. Each buffer is taken as full."
        )
    if found.model:
        notes["model"] = (
            f"The rows were simulated with {found.model}. The policies, the savings and the files' column g "
            "are those of the built-in line."
        )
    if not is_for_checking:
        notes["today"] = "Where a row does not give today's rule, that is taken to be running to failure."
        if any(row.evaluation.costs.get("inspection") for row in answered):
            notes["today"] += " Its inspections are taken to be paid today too."
    scenario_notes = sorted({row.note for row in answered if row.note})
    if is_for_checking:
        main = _for_checking(rows, cells, found.model)
    else:
        main = _for_planning(cells, answered, found.verdict)
    doubts = [{"name": row["name"], "doubt": row["doubt"]} for row in cells if row["doubt"]]
    tables = [
        main,
        Table("doubts", "Answers to treat with care", doubts, labels={"doubt": "why"}),
        Table("figures", "Your figures", list(_figures(answered)), printed=_printed_figure),
        Table("errors", "Rows with no answer", [{"name": r.name, "error": r.error} for r in rows if r.error]),
    ]
    return Summary(
        "Table of lines",
        with_caution(" ".join(findings), found.warnings),
        notes,
        [table for table in tables if table.rows],
        closing=numbered("note", (f"Note: {note}" for note in scenario_notes)),
        method="" if found.model else SOLVED,
    )


def in_order_of_need(rows: Sequence[Row]) -> list[Row]:
    """What needs attention now, by risk; then the largest savings in each unit; then rows with no answer."""

    def need(row: Row) -> tuple[float, bool, tuple[str, bool], float]:
        risk = (row.risk or 0) if row.action in ("order", "fit") or row.has_failed else -1
        return risk, not row.error, unit_of_saving(row), saving_of(row)

    return sorted(rows, key=need, reverse=True)


def saving_of(row: Row) -> float:
    """For a year if that is known, and else for a period."""
    return row.saving_per_year or row.saving or 0.0


def unit_of_saving(row: Row) -> tuple[str, bool]:
    """Savings can be compared only if this is the same: the currency, and whether they are for a year."""
    return row.units.currency or "", row.saving_per_year is not None


def _names(rows: Sequence[Row]) -> str:
    more = len(rows) - _MOST_NAMED
    names = [
        row.name + " (failed: urgent)" * row.has_failed + " (but see below)" * bool(row.warnings)
        for row in rows[:_MOST_NAMED]
    ]
    return "; ".join(names) + (f"; and {more:,} more" if more > 0 else "")


def _to_do(rows: Sequence[Row]) -> str:
    sentences = []
    for action in dict.fromkeys(row.action for row in rows if row.action in ("order", "fit")):
        these = [row for row in rows if row.action == action]
        sentences.append(f"{str(action).capitalize()} {counted(len(these), 'part')} now: {_names(these)}.")
    if standing := [row for row in rows if row.has_failed and row.action == "wait"]:
        sentences.insert(0, f"Hurry {counted(len(standing), 'order')} if you can: {_names(standing)}.")
    known = sum(row.action is not None for row in rows)
    return " ".join(sentences) or f"Of {counted(known, 'line')} whose state is given, none needs action now."


def _savings(rows: Sequence[Row]) -> str:
    first = max(rows, key=saving_of)
    if saving_of(first) <= 0:
        return "No rule here costs less than today's."
    if len(set(map(unit_of_saving, rows))) > 1:
        return "The lines' costs are in different units, so their savings cannot be added up or compared."
    words = Vocabulary(first.evaluation.scenario)
    largest = f"{first.name}, with {words.amount(first.saving or 0)}"
    if words.periods_in_a_year is None or len(rows) == 1:
        return f"The largest saving is on {largest}."
    total = sum(row.saving_per_year or 0 for row in rows) / words.periods_in_a_year
    return f"The rules below save {words.amount(total)} in all. The largest saving is on {largest}."


def _verdicts(found: TableOfLines) -> str:
    counts = Counter(row.verdict for row in found.rows if row.verdict)
    sentences = [
        f"Simulation confirms {counts['confirmed']:,} of {counted(counts.total(), 'row')}, with "
        f"{percent(found.confidence)} confidence over the whole table (seed {found.seed})."
    ]
    confirmed = [row.confirmation for row in found.rows if row.confirmation and row.verdict == "confirmed"]
    if 0 < (loosest := max((each.judgement.share_of_g for each in confirmed), default=0)) < 1:
        sentences.append(f"Those were checked to within {rough(100 * loosest)}% of g, or closer.")
    unclaimed = [row for row in found.rows if row.verdict and not row.expected]
    if 0 < len(unclaimed) < counts.total():
        sentences.append(f"With no figure of yours, the solver's were checked: {_names(unclaimed)}.")
    for verdict in ("mismatch", "inconclusive"):
        if these := [row for row in found.rows if row.verdict == verdict]:
            sentences.append(f"{verdict.capitalize()}: {_names(these)}.")
    return " ".join(sentences)


def _cells(row: Row, is_for_checking: bool) -> dict[str, Any]:
    """A row of the CSV file."""
    cells: dict[str, Any] = {
        "name": row.name,
        "action": row.action,
        "risk": row.risk,
        "now": None,
        "spare": None if row.now is None else row.spare,
        "saving_per_year": row.saving_per_year,
        "rule": None,
        "doubt": None,
        "g": row.g,
        "today_g": row.today_g,
        "saving": row.saving,
        "unit": None,
        "error": row.error,
    }
    if not row.error:
        found = row.evaluation
        words = Vocabulary(found.scenario)
        if row.now is not None:
            cells["now"] = "failed" if row.has_failed else words.state(row.now)
        cells["unit"] = words.rate_unit
        cells["rule"] = words_for(found).rule()
        cells["doubt"] = " ".join(_doubts_of(row, words, is_for_checking)) or None
    if row.confirmation:
        run = row.confirmation.run
        cells |= {"verdict": row.verdict, "simulated_g": run.mean, "half_width": run.half_width}
    return row.with_own_columns(cells)


def _doubts_of(row: Row, words: Vocabulary, is_for_checking: bool) -> Iterator[str]:
    if not is_for_checking:
        yield from _doubts_on_the_advice(row, words)
    if row.proven_best is False:
        yield "The search was cut short, so cheaper limits may exist."
    if row.confirmation and row.verdict != "confirmed":
        yield row.confirmation.reason
    elif row.confirmation and row.confirmation.too_wide:
        yield row.confirmation.too_wide
    yield from row.warnings


def _doubts_on_the_advice(row: Row, words: Vocabulary) -> Iterator[str]:
    g, least, at_hand = row.g or 0, row.optimal_g or 0, row.always_at_hand_g or 0
    if least - at_hand >= WORTH_MORE_SPARES * abs(least) > 0:
        gain = words.amount(least - at_hand)
        yield f"A part always at hand could save up to {gain} more, but wearline plans for one spare at most."
    if g - least >= _WORTH_ANOTHER_RULE * abs(g) > 0:
        rule = "The best rule" if row.proven_best is None else "A rule with exceptions"
        yield f"{rule} would save {words.amount(g - least)} more."


class _Marked(Table):
    """People see a risk as a percentage, and a mark where the CSV file has the whole doubt."""

    def text(self, row: Any, heading: str) -> str:
        if heading == "risk" and row["risk"] is not None:
            return "under 0.1%" if 0 < row["risk"] < 0.001 else f"{rough(100 * row['risk'])}%"
        if heading == "name":
            return f"{row['name']}{' *' * bool(row['doubt'])}"
        if heading == "saving_per_year" and row[heading] is not None:
            return significant(float(f"{row[heading]:.3g}"), 3)
        return "(no answer)" if heading == "rule" and row["error"] else super().text(row, heading)

    def printed_row(self, row: Any) -> dict[str, str]:
        return {capitalised(self.label(heading)): self.text(row, heading) for heading in self.headings}


def _unit_column(cells: Sequence[dict[str, Any]]) -> list[str]:
    """It is shown only where the rows differ."""
    return ["unit"] if len({row["unit"] for row in cells} - {None}) > 1 else []


def _for_planning(cells: Sequence[dict[str, Any]], answered: Sequence[Row], verdict: str | None) -> Table:
    shown = ["name"]
    if any(row.action for row in answered):
        shown += ["action", "risk", "now"]
    is_yearly = all(row.saving_per_year is not None for row in answered)
    shown += ["saving_per_year"] if is_yearly else ["g", "saving"]
    currencies = {row.units.currency for row in answered}
    if len(currencies) > 1 or not is_yearly:
        shown += _unit_column(cells)
    shown += ["verdict", "rule"] if verdict else ["rule"]
    marks = " (* treat with care: see below)" * any(row["doubt"] for row in cells)
    unit = f" ({currency})" if len(currencies) == 1 and (currency := currencies.pop()) else ""
    labels = {
        "saving_per_year": f"saving a year{unit}",
        "saving": f"saving a period{unit}",
        "unit": "g is in",
    }
    return _Marked("lines", f"Lines, by need{marks}", cells, shown, too_wide=["now"], labels=labels)


def _for_checking(rows: Sequence[Row], cells: Sequence[dict[str, Any]], model: str | None) -> Table:
    keys = list(dict.fromkeys(key for row in rows for key in row.changes))
    keys = keys if len(keys) <= _MOST_KEYS_SHOWN else []
    own = ["expect"] * any("g" in row.expected for row in rows)
    exact = [] if model else ["g"]  # That of the built-in line would be taken for the model's.

    def printed(row: Any) -> dict[str, Any]:
        return {
            "Line": row["name"],
            "Claimed g": row.get("expect"),
            "Simulated g": None if row["error"] else plus_minus(row["simulated_g"], row["half_width"]),
            "Verdict": "no answer" if row["error"] else row["verdict"],
            "Exact g": None if model else row["g"],
            "Unit": row["unit"] if "unit" in shown else None,
        }

    shown = ["name", *keys, *own, *exact, "simulated_g", "half_width", *_unit_column(cells), "verdict"]
    labels = {"expect": "your g", "g": "exact g", "half_width": "+/-"}
    return Table("lines", "Lines", cells, shown, too_wide=keys, labels=labels, printed=printed)


def _figures(rows: Sequence[Row]) -> Iterator[dict[str, Any]]:
    """The main table has g alone."""
    if any(row.expected.keys() - {"g"} for row in rows):
        for row in rows:
            for _, check, exact, status in row.figures():
                yield {
                    "name": row.name,
                    "figure": label(check.quantity),
                    "yours": row.expected.get(check.quantity),
                    "exact": exact,
                    "simulated": check.estimate.mean,
                    "half_width": check.estimate.half_width,
                    "status": status,
                }


def _printed_figure(row: Any) -> dict[str, Any]:
    keys = {"Line": row["name"], "Figure": row["figure"], "Claimed": row["yours"], "Exact": row["exact"]}
    return keys | {"Simulated": plus_minus(row["simulated"], row["half_width"]), "Status": row["status"]}
