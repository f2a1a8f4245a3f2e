"""The view of `simulate`."""

from ...model.formats import percent
from ...simulation.run import Run
from ..policy_words import policy_phrase
from ..summary import Row, Summary, Table, centred
from ..vocabulary import Vocabulary
from . import summarise
from .evaluation import quantity_label


@summarise.register
def _run_summary(run: Run) -> Summary:
    words = Vocabulary(run.scenario)
    notes = {"effort": effort(run), **method_notes(run)}
    if run.interrupted:
        notes["interrupted"] = "It was stopped early."
    policy = policy_phrase(run.policy, words)
    return Summary(
        "Simulation",
        f"With {policy}, simulation gives g = {words.estimate(run.mean, run.half_width)}, "
        f"at {percent(run.confidence)} confidence.",
        notes,
        [_estimates(run)],
        method="",
    )


def effort(run: Run) -> str:
    who = "The fast engine"
    if run.engine == "simpy":
        how = "skipping quiet periods" if run.skips else "period by period"
        who = f"Your SimPy model {run.model}, {how}," if run.model else f"The SimPy model, {how},"
    words = Vocabulary(run.scenario)
    length = words.time(run.periods) if words.periods_in_a_year else f"{run.periods:,} periods"
    return f"{who} ran {length} ({run.cycles:,} lives) in {run.seconds:.1f} s, seed {run.seed}."


def method_notes(run: Run) -> dict[str, str]:
    """How the estimate of g was made, where that is not simply total cost over total time."""
    words = Vocabulary(run.scenario)
    notes = {}
    if run.sharp:
        plain = words.estimate(run.plain.mean, run.plain.half_width)
        notes["plain"] = (
            f"Its luck was subtracted, by control variates. Total cost over total time is {plain}."
        )
    if run.replications is not None:
        times = "once" if run.replications == 1 else f"afresh {run.replications:,} times"
        notes["replications"] = (
            f"The model has memory, so it ran {times}, after a warm-up of {words.time(run.warm_up or 0)}."
        )
    return notes


def _estimates(run: Run) -> Table:
    figures = [("g", run.mean, run.interval, not run.warnings)]
    for name, estimate in {**run.costs, **run.measures}.items():
        figures.append((name, estimate.mean, estimate.interval, estimate.reliable))
    rows = [
        {"quantity": name, "mean": mean, "low": low, "high": high, "reliable": reliable}
        for name, mean, (low, high), reliable in figures
    ]
    return Table(
        "estimates", f"Costs ({Vocabulary(run.scenario).rate_unit}), and measures", rows, printed=_printed
    )


def _printed(row: Row) -> Row:
    caution = "" if row["reliable"] else "interval may not hold"
    simulated = centred(row) or row["mean"]
    return {"Quantity": quantity_label(row["quantity"]), "Simulated": simulated, "Caution": caution}
