"""The view of `stress`."""

import math
from collections.abc import Iterator
from typing import Any

from ...experiments.stress.case import StressCase
from ...experiments.stress.result import StressTest
from ...experiments.stress.risk import Risk
from ...experiments.stress.suite import DURATION_LABELS
from ...model.costs import SAME_COST
from ...model.formats import percent
from ..policy_words import limits_in_full, policy_label
from ..summary import Summary, Table
from ..vocabulary import Vocabulary
from .cases import tally_of_verdicts, unproven_note

_FIGURES = {"mean": "mean", "p05": "5th percentile", "p50": "median", "p95": "95th percentile"}
_RISK_DIGITS = 4


def summarise(test: StressTest) -> Summary:
    words = Vocabulary(test.base.scenario)
    cases = (test.base, *test.cases)
    costs = [case.g for case in cases]
    verdicts = {case.name: (case.verdict, case.reason) for case in cases}
    return Summary(
        "Stress test",
        f"With {words.policy(test.policy)}, g is {words.rate_and_yearly(test.base.g)} as planned, and from "
        f"{words.cost(min(costs))} to {words.short_rate(max(costs))} when stressed.",
        {
            "verdicts": tally_of_verdicts(verdicts, test.confidence, test.seed),
            "regret": "A case's regret is what re-optimising for it would save.",
            **unproven_note(sum(not case.proven_best for case in cases), "cases"),
        },
        [
            Table(
                "cases",
                f"Cases ({words.rate_unit}; a number after a family is its spread: sd / mean)",
                [_case_row(case) for case in cases],
                shown=("case", "g", "low", "high", "verdict", "best_policy", "best_g", "regret"),
                too_wide=("low", "high", "best_g"),
                labels={"best_policy": "best limits"},
            ),
            Table(
                "skipped", "Skipped", [{"case": name, "reason": why} for name, why in test.skipped.items()]
            ),
            *_risk_tables(test, words),
            Table("laws", "The laws that were changed, in periods", list(_law_rows(test)), in_terminal=False),
        ],
        _closing(test, words),
    )


def _case_row(case: StressCase) -> dict[str, Any]:
    best = case.best_policy
    return {
        "case": case.name,
        "g": case.g,
        "low": case.run.interval[0],
        "high": case.run.interval[1],
        "best_g": case.best_g,
        "best_limits": limits_in_full(best.control_limits, best.maintenance_limits),
        "regret": case.regret,
        "verdict": case.verdict,
        **{f"spread_{name}": spread for name, spread in case.spreads.items()},
        "best_policy": policy_label(best, Vocabulary(case.scenario)),
    }


def _law_rows(test: StressTest) -> Iterator[dict[str, Any]]:
    for case in (test.base, *test.cases):
        for name, law in case.laws.items():
            if case is test.base or (case.duration != "all" and law != test.base.laws[name]):
                figures = {"mean": law.mean_periods, "spread": case.spreads[name]}
                yield {"case": case.name, "duration": name, **figures, "law": str(law)}


def _risk_tables(test: StressTest, words: Vocabulary) -> Iterator[Table]:
    units = f"; costs in {words.cost_unit}" if words.has_currency else ""
    for name, risks in (("risk", test.risks), ("long_risk", test.long_risks)):
        if risks:
            horizon = words.time(risks[0].horizon)
            title = f"Risk over {horizon} from a new machine ({percent(test.confidence)} intervals{units})"
            yield Table(name, title, list(_risk_rows(risks)), digits=_RISK_DIGITS)


def _risk_rows(risks: tuple[Risk, ...]) -> Iterator[dict[str, Any]]:
    for title, risk in zip(("base", "worst"), risks, strict=True):
        figures = {f"total cost, {_FIGURES[name]}": figure for name, figure in risk.total_cost.items()}
        figures |= {f"lost output, {_FIGURES[name]}": figure for name, figure in risk.lost_output.items()}
        figures["chance of any shortage"] = risk.chance_of_shortage
        for name, figure in figures.items():
            low, high = figure.interval
            yield {"case": title, "figure": name, "value": figure.value, "low": low, "high": high}


def _closing(test: StressTest, words: Vocabulary) -> dict[str, str]:
    worst = test.worst_case
    saving = (words.amount(worst.regret)) if worst.regret else "nothing"
    opening = (
        "The worst case is" if worst.g > test.base.g else "No case costs more than planned. The dearest is"
    )
    lines = {
        "worst case": f"{opening} '{worst.name}': g = {words.rate(worst.g)}{_change(test, worst)}. "
        f"Re-optimising would save {saving} there."
    }
    alone = test.furthest_alone
    if alone and math.isclose(alone.g, test.base.g, rel_tol=SAME_COST):
        lines["matters most"] = "No duration moves g when it is changed alone."
    elif alone and alone.duration:
        lines["matters most"] = (
            f"The duration that matters most is the {DURATION_LABELS[alone.duration]}: alone, it moves g "
            f"as far as {words.short_rate(alone.g)}{_change(test, alone)}. Measure that one first."
        )
    held = "That is the policy held."
    if test.safest_policy != test.policy:
        own_regret = max(case.regret for case in (test.base, *test.cases))
        held = f"The policy held has {words.amount(own_regret)}."
    lines["safest"] = (
        f"The least worst regret, {words.amount(test.safest_regret)}, "
        f"comes with {words.policy(test.safest_policy)}. {held}"
    )
    return lines


def _change(test: StressTest, case: StressCase) -> str:
    planned = test.base.g
    return f" ({(case.g - planned) / abs(planned):+.1%})" if planned else ""
