"""The view of `stress`."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...experiments.stress.result import StressCase, StressTest
from ...experiments.stress.risk import Risk
from ...experiments.stress.suite import DURATION_LABELS
from ...model.costs import SAME_COST
from ...model.formats import percent
from ...model.policy import Policy
from ..policy_words import limits_in_full, policy_label, policy_phrase
from ..summary import SOLVED, Row, Summary, Table, centred, from_to, in_words
from ..vocabulary import Vocabulary
from . import summarise
from .cases import own_model_notes, simulated_cells, tally_of_verdicts, unproven_note

if TYPE_CHECKING:
    from ...experiments.plan.what_if import Case

_FIGURES = {"mean": "mean", "p05": "5th percentile", "p50": "median", "p95": "95th percentile"}
_EXACT_COLUMNS = ("case", "g", "low", "high", "verdict", "best_policy", "best_g", "regret")
_RISK_DIGITS = 4
HISTORIES = "Percentiles of total cost come from independent simulated histories, each from a new machine."


@summarise.register
def _stress_summary(test: StressTest) -> Summary:
    words = Vocabulary(test.base.scenario)
    labels = {case.name: case_label(case) for case in (test.base, *test.cases)}
    rows = [{"case": name, "reason": why} for name, why in test.skipped.items()]
    skipped = Table("skipped", "Skipped", rows, printed=lambda row: {key: in_words(row[key]) for key in row})
    return Summary(
        f"Stress test of {test.model}" if test.model else "Stress test",
        _finding(test, words),
        _notes(test),
        [_case_table(test, labels, words), skipped, *_risk_tables(test, words), _law_table(test, labels)],
        _closing(test, words),
        "" if test.model else f"{SOLVED} {HISTORIES}",
    )


def _finding(test: StressTest, words: Vocabulary) -> str:
    costs = [case.g for case in (test.base, *test.cases)]
    span = f"{words.cost(min(costs))} to {words.short_rate(max(costs))} when stressed"
    held = policy_phrase(test.policy, words)
    if test.model:
        planned = words.estimate(test.base.g, test.base.run.half_width)
        return f"With {held}, {test.model} costs {planned} as planned, and from about {span}."
    return f"With {held}, g is {words.rate_and_yearly(test.base.g)} as planned, and from {span}."


def _notes(test: StressTest) -> dict[str, str]:
    cases = (test.base, *test.cases)
    if test.model:
        runs = [case.run for case in cases]
        return own_model_notes(test.model, runs, test.confidence, test.policy_was_given) | {
            "left out": "Regret and the risk tables are left out: they come from the built-in model."
        }
    verdicts = {case.name: (case.verdict, case.reason) for case in cases if case.verdict}
    return {
        "verdicts": tally_of_verdicts(verdicts, test.confidence, test.seed),
        "regret": "A case's regret is what re-optimising for it would save.",
        **unproven_note(sum(not case.proven_best for case in cases), "cases"),
    }


def _case_table(test: StressTest, labels: dict[str, str], words: Vocabulary) -> Table:
    title = f"Cases ({words.rate_unit}; a number after a family is its spread: sd / mean)"
    changed = set(test.clearly_changed)
    rows = [_case_row(case, case in changed) for case in (test.base, *test.cases)]

    def printed(row: Row) -> Row:
        return {
            "Case": labels[row["case"]],
            "Exact g": row.get("g"),
            "Simulated g": centred(row) or row.get("simulated_g"),
            "Verdict": row.get("verdict"),
            "Regret": row.get("regret"),
            "Best limits": row.get("best_policy"),
        }

    def weight(row: Row) -> float:
        is_needed = row["case"] == test.base.name or row.get("verdict") == "mismatch"
        return math.inf if is_needed else float(abs(row.get("g", row.get("simulated_g")) - test.base.g))

    return Table(
        "cases",
        title,
        rows,
        shown=() if test.model else _EXACT_COLUMNS,
        too_wide=("warned",) if test.model else ("low", "high", "best_g"),
        labels={"best_policy": "best limits"},
        printed=printed,
        weight=weight,
    )


def _case_row(case: StressCase, has_changed: bool) -> dict[str, Any]:
    best = case.best_policy
    simulated = simulated_cells(case.run, case.verdict)
    if best is None:
        return {"case": case.name, "simulated_g": case.g, **simulated, "differs_from_base": has_changed}
    return {
        "case": case.name,
        "g": case.g,
        **simulated,
        "best_g": case.best_g,
        "best_limits": limits_in_full(best.control_limits, best.maintenance_limits),
        "regret": case.regret,
        **{f"spread_{name}": spread for name, spread in case.spreads.items()},
        "best_policy": policy_label(best, Vocabulary(case.scenario)),
    }


def _law_table(test: StressTest, labels: dict[str, str]) -> Table:
    rows = []
    for case in (test.base, *test.cases):
        for name, law in case.laws.items():
            if case is test.base or (case.duration != "all" and law != test.base.laws[name]):
                figures = {"mean": law.mean_periods, "spread": case.spreads[name]}
                rows.append({"case": case.name, "duration": name, **figures, "law": str(law)})

    def printed(row: Row) -> Row:
        case = labels[row["case"]].replace("As planned", "as planned")
        duration = DURATION_LABELS[row["duration"]].capitalize()
        named = case if case.startswith(duration) else f"{duration}: {case}"
        return {"Duration": named, "Mean": f"{row['mean']:,.2f}", "Spread": f"{row['spread']:.2f}"}

    return Table("laws", "The laws that were changed, in periods", rows, in_terminal=False, printed=printed)


def _risk_tables(test: StressTest, words: Vocabulary) -> Iterator[Table]:
    units = f"; costs in {words.cost_unit}" if words.has_currency else ""
    for name, risks in (("risk", test.risks), ("long_risk", test.long_risks)):
        if risks:
            horizon = words.time(risks[0].horizon)
            title = f"Risk over {horizon} from a new machine ({percent(test.confidence)} intervals{units})"
            yield Table(name, title, list(_risk_rows(risks)), digits=_RISK_DIGITS, printed=_printed_risk)


def _printed_risk(row: Row) -> Row:
    case = "As planned" if row["case"] == "base" else "Worst"
    return {"Case": case, "Figure": row["figure"]} | from_to(row["value"], row["low"], row["high"])


def _risk_rows(risks: tuple[Risk, ...]) -> Iterator[dict[str, Any]]:
    for title, risk in zip(("base", "worst"), risks, strict=True):
        figures = {f"total cost, {_FIGURES[name]}": figure for name, figure in risk.total_cost.items()}
        figures |= {f"lost output, {_FIGURES[name]}": figure for name, figure in risk.lost_output.items()}
        figures["chance of any shortage"] = risk.chance_of_shortage
        for name, figure in figures.items():
            low, high = figure.interval
            yield {"case": title, "figure": name, "value": figure.value, "low": low, "high": high}


def _closing(test: StressTest, words: Vocabulary) -> dict[str, str]:
    lines = {"worst case": _worst_case(test, words)}
    alone = test.furthest_alone
    if alone and math.isclose(alone.g, test.base.g, rel_tol=SAME_COST):
        lines["matters most"] = "No duration moves g when it is changed alone."
    elif alone and alone.duration:
        lines["matters most"] = (
            f"The duration that matters most is the {DURATION_LABELS[alone.duration]}: alone, it moves g "
            f"as far as {words.short_rate(alone.g)}{_change(test, alone)}. Measure that one first."
        )
    if test.safest_policy:
        lines["safest"] = _safest(test, test.safest_policy, words)
    return lines


def _safest(test: StressTest, safest: Policy, words: Vocabulary) -> str:
    bound = f"in no case does it cost more than {words.amount(test.safest_regret)} above the best"
    if safest == test.policy:
        return f"Your policy is also the safest one tried: {bound}."
    own_regret = max(case.regret for case in (test.base, *test.cases))
    return (
        f"The safest policy tried has {policy_phrase(safest, words)}: {bound}. "
        f"Yours can cost up to {words.amount(own_regret)} above the best."
    )


def _worst_case(test: StressTest, words: Vocabulary) -> str:
    worst = test.worst_case
    is_dearer = worst.g > test.base.g
    if not test.model:
        opening = "The worst case is" if is_dearer else "No case costs more than planned. The dearest is"
        saving = words.amount(worst.regret) if worst.regret else "nothing"
        return (
            f"{opening} '{worst.name}': g = {words.rate(worst.g)}{_change(test, worst)}. "
            f"Re-optimising would save {saving} there."
        )
    if all(case.g == test.base.g for case in test.cases):
        return (
            f"Every case gave the very same figure. Does {test.model} draw its own durations, "
            "in place of the scenario's? Then it was not stressed."
        )
    opening = "No case is shown to cost more than planned. The dearest is"
    if is_dearer and worst in test.clearly_changed:
        opening = "The worst case seen is"
    return f"{opening} '{worst.name}', at {words.estimate(worst.g, worst.run.half_width)}."


def _change(test: StressTest, case: StressCase) -> str:
    planned = test.base.g
    return f" ({(case.g - planned) / abs(planned):+.1%})" if planned else ""


def case_label(case: "StressCase | Case") -> str:
    """For a plot or for print: "General lead time: rare delay, spread 2". A user's own name is kept."""
    if case.duration is None:
        return "As planned" if case.name == "base" else case.name
    change = case.name.removeprefix(f"{case.duration}: ").replace(" x ", " times ")
    if case.family:
        spread = change.removeprefix(case.family)
        change = family_label(case.family) + (spread and f", spread{spread}")
    return f"{DURATION_LABELS.get(case.duration, 'all durations').capitalize()}: {change}"


def family_label(family: str) -> str:
    return family.replace("-", " ").replace("weibull", "Weibull")
