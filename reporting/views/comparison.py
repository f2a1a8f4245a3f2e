"""The view of `compare`."""

import math

from ...experiments.compare import Comparison
from ...model.formats import percent
from ..summary import Summary, Table, numbered
from ..vocabulary import Vocabulary

_SAME_COST = 1e-10


def summarise(comparison: Comparison) -> Summary:
    words = Vocabulary(comparison.scenario)
    cheapest, second, *_ = sorted(comparison.policies, key=lambda each: each.g)
    lead = second.g - cheapest.g
    margin = f"{words.cost(lead)} less than" if lead > _SAME_COST * abs(second.g) else "the same as"
    rows = [
        {
            "policy": each.name,
            "g": each.g,
            "exact_difference": each.exact_difference,
            "simulated": each.difference,
            "low": each.difference_interval[0],
            "high": each.difference_interval[1],
        }
        for each in comparison.policies
    ]
    return Summary(
        "Comparison of policies",
        f"The cheapest policy is {cheapest.name}, at {words.g(cheapest.g)}: {margin} {second.name}.",
        _notes(comparison),
        [Table("policies", words.rate_unit[0].upper() + words.rate_unit[1:], rows)],
    )


def _notes(comparison: Comparison) -> dict[str, str]:
    notes = {
        "effort": f"Each ran the same {comparison.cycles:,} cycles, with seed {comparison.seed}. "
        f"Differences are from {comparison.policies[0].name}, "
        f"each with its own {percent(comparison.confidence)} interval."
    }
    gains = [
        each.independent_half_width / each.half_width
        for each in comparison.policies
        if 0 < each.half_width < math.inf
    ]
    if gains:
        notes["pairing"] = (
            f"Pairing makes the intervals at least {min(gains):.1f} times as narrow as unrelated runs would."
        )
    return notes | numbered("warning", comparison.warnings)
