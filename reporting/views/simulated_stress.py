"""The view of `stress` with a user's own model."""

from ...experiments.stress.simulated import SimulatedStressTest
from ...experiments.stress.suite import DURATION_LABELS
from ..summary import Summary, Table
from ..vocabulary import Vocabulary
from .own_model import estimate, honest_notes, simulated_cells


def summarise(test: SimulatedStressTest) -> Summary:
    words = Vocabulary(test.base.scenario)
    cases = (test.base, *test.cases)
    costs = [case.g for case in test.cases]
    changed = set(test.clearly_changed)
    rows = [
        {"case": case.name, **simulated_cells(case.run), "differs_from_base": case in changed}
        for case in cases
    ]
    notes = honest_notes(test.model, [case.run for case in cases], test.confidence, test.policy_was_given)
    notes["left out"] = "Regret and the risk tables are left out: they come from the built-in model."
    return Summary(
        f"Stress test of {test.model}",
        f"With {words.policy(test.policy)}, {test.model} costs {estimate(test.base.run, words)} as planned, "
        f"and from about {words.cost(min(costs))} to {words.short_rate(max(costs))} when stressed.",
        notes,
        [
            Table(
                "cases",
                "Cases (a number after a family is its spread: sd / mean)",
                rows,
                too_wide=("warned",),
            ),
            Table(
                "skipped", "Skipped", [{"case": name, "reason": why} for name, why in test.skipped.items()]
            ),
        ],
        _closing(test, words),
    )


def _closing(test: SimulatedStressTest, words: Vocabulary) -> dict[str, str]:
    if all(case.g == test.base.g for case in test.cases):
        return {
            "worst case": f"Every case gave the very same figure. Does {test.model} draw its own durations, "
            "in place of the scenario's? Then it was not stressed."
        }
    worst = test.worst_case
    is_dearer = worst in test.clearly_changed and worst.g > test.base.g
    opening = (
        "The worst case seen is"
        if is_dearer
        else "No case is shown to cost more than planned. The dearest is"
    )
    lines = {"worst case": f"{opening} '{worst.name}', at {estimate(worst.run, words)}."}
    if test.matters_most:
        lines["matters most"] = f"Alone, the {DURATION_LABELS[test.matters_most]} moved g furthest."
    return lines
