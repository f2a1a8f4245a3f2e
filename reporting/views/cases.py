"""Sentences that the studies of many cases share."""

from collections.abc import Mapping

from ...model.formats import percent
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
