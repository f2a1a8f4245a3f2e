"""Sentences that the studies of a user's own model share."""

from collections.abc import Sequence
from typing import Any

from ...model.errors import option
from ...model.formats import percent
from ...simulation.run import Run
from ..vocabulary import Vocabulary


def estimate(run: Run, words: Vocabulary) -> str:
    return words.estimate(run.mean, run.half_width)


def simulated_cells(run: Run) -> dict[str, Any]:
    low, high = run.interval
    return {"simulated_g": run.mean, "low": low, "high": high, "warned": bool(run.warnings)}


def honest_notes(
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
