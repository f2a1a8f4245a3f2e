"""The view of `compare`."""

import math

from ...experiments.compare import Comparison, Contender
from ...model.costs import SAME_COST
from ...model.formats import percent
from ..policy_words import policy_label
from ..summary import Summary, Table, numbered
from ..vocabulary import Vocabulary

_LONGEST_LIST = 32  # characters


def summarise(comparison: Comparison) -> Summary:
    words = Vocabulary(comparison.scenario)
    cheapest, second, *_ = sorted(comparison.policies, key=lambda each: each.g)
    lead = second.g - cheapest.g
    margin = f"{words.amount(lead)} less than" if lead > SAME_COST * abs(second.g) else "the same as"
    rows = [
        {
            "policy": name_of(each, words),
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
        f"The cheapest policy is {name_of(cheapest, words)}, at {words.g(cheapest.g)}: "
        f"{margin} {name_of(second, words)}.",
        _notes(comparison, words),
        [Table("policies", words.rate_unit[0].upper() + words.rate_unit[1:], rows)],
    )


def name_of(contender: Contender, words: Vocabulary) -> str:
    """As the user named it, unless that was by a long list of limits or not at all."""
    is_a_list = contender.name[:1].isdigit() and not any(map(str.isalpha, contender.name))
    is_too_long = len(contender.name) > _LONGEST_LIST or "..." in contender.name
    return policy_label(contender.policy, words) if is_a_list and is_too_long else contender.name


def _notes(comparison: Comparison, words: Vocabulary) -> dict[str, str]:
    notes = {
        "effort": f"Each ran the same {comparison.cycles:,} lives, with seed {comparison.seed}. "
        f"Differences are from {name_of(comparison.policies[0], words)}, "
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
