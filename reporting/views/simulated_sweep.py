"""The view of `sweep` with a user's own model."""

from ...experiments.sweep.simulated import SimulatedSweep
from ..policy_words import policy_label
from ..summary import Summary, Table
from ..vocabulary import Vocabulary
from .own_model import estimate, honest_notes, simulated_cells


def summarise(sweep: SimulatedSweep) -> Summary:
    words = Vocabulary(sweep.scenario)
    best = sweep.best
    contenders = set(sweep.contenders)
    rows = [
        {
            **point.values,
            **simulated_cells(point.run),
            "policy": policy_label(point.run.policy, Vocabulary(point.run.scenario)),
            "may_be_cheapest": point in contenders,
        }
        for point in sweep.rows
    ]
    notes = {}
    if len(contenders) > 1:
        notes["ties"] = f"The runs cannot tell it from {len(contenders) - 1:,} of the other points."
    runs = [point.run for point in sweep.rows]
    notes |= honest_notes(sweep.model, runs, sweep.confidence, sweep.policy_was_given)
    return Summary(
        f"Sweep of {sweep.model}",
        f"The lowest simulated g of {sweep.model} is {estimate(best.run, words)}, at {best.name}, "
        f"with {words.policy(best.run.policy)}.",
        notes,
        [Table("sweep", "Points", rows, too_wide=("warned",))],
    )
