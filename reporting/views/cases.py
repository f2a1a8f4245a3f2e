"""Sentences that the studies of many cases share."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...model.errors import option
from ...model.formats import percent
from ...simulation.run import Run
from ...validation.verdict import Verdict, worst


def tally_of_verdicts(cases: Mapping[str, tuple[Verdict, str]], confidence: float, seed: int) -> str:
    """A sentence on many cases, given each one's verdict and reason by its name."""
    confirmed = sum(verdict == "confirmed" for verdict, _ in cases.values())
    sentence = (
        f"Simulation confirms {confirmed} of {len(cases)} exact figures for g, with {percent(confidence)} "
        f"confidence over the whole set (seed {seed})."
    )
    if confirmed == len(cases):
        return sentence
    overall = worst(verdict for verdict, _ in cases.values())
    name, reason = next((name, reason) for name, (verdict, reason) in cases.items() if verdict == overall)
    return f"{sentence} The verdict is {overall}, as for '{name}': {reason}"


def unproven_note(count: int, things: str) -> dict[str, str]:
    """For a study that has solved many lines, `count` of them without proof."""
    note = f"The search was cut short in {count:,} of the {things}, so cheaper limits may exist there."
    return {"unproven": note} if count else {}


def own_model_notes(
    model: str, runs: Sequence[Run], confidence: float, policy_was_given: bool
) -> dict[str, str]:
    notes = {
        "simulated": f"Every figure is simulated with {model}, and none is exact. The intervals hold "
        f"together with {percent(confidence)} confidence (seed {runs[0].seed}). "
        f"Narrow them with {option('precision', '0.5%')}."
    }
    if not policy_was_given:
        notes["policy"] = f"Policies were chosen for the built-in model. Others may suit {model} better."
    warned = [run for run in runs if run.warnings]
    if warned:
        notes["warnings"] = (
            f"{len(warned):,} of the {len(runs):,} runs gave a warning, so their intervals may not hold. "
            f"The first: {warned[0].warnings[0]}"
        )
    return notes


def simulated_cells(run: Run, verdict: Verdict | None) -> dict[str, Any]:
    """For a row of a table. A run with no verdict says whether it gave a warning."""
    low, high = run.interval
    return {"low": low, "high": high} | ({"verdict": verdict} if verdict else {"warned": bool(run.warnings)})
