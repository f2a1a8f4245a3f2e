"""The view of `simulate`."""

from ...model.formats import number, percent, rough
from ...simulation.run import Run
from ..summary import Summary, Table
from ..vocabulary import Vocabulary


def summarise(run: Run) -> Summary:
    words = Vocabulary(run.scenario)
    notes = {"effort": effort(run)}
    if run.interrupted:
        notes["interrupted"] = "It was stopped early."
    return Summary(
        "Simulation",
        f"With {words.policy(run.policy)}, simulation gives g = {number(run.mean)} "
        f"+/- {rough(run.half_width)} per period, at {percent(run.confidence)} confidence.",
        notes,
        [_estimates(run)],
    )


def effort(run: Run) -> str:
    who = f"The modified SimPy model {run.model}" if run.model else f"The {run.engine} engine"
    return (
        f"{who} ran {run.periods:,} periods ({run.cycles:,} cycles) in {run.seconds:.1f} s, seed {run.seed}."
    )


def _estimates(run: Run) -> Table:
    figures = [("g", run.mean, run.interval, not run.warnings)]
    for name, estimate in {**run.costs, **run.measures}.items():
        figures.append((name, estimate.mean, estimate.interval, estimate.reliable))
    rows = [
        {"quantity": name, "mean": mean, "low": low, "high": high, "reliable": reliable}
        for name, mean, (low, high), reliable in figures
    ]
    return Table("estimates", "Costs per period, and measures", rows)
