"""The view of `compare`."""

import math
import re

from ...experiments.compare import Comparison, Contender
from ...model.costs import SAME_COST
from ...model.formats import percent
from ..policy_words import policy_label
from ..summary import SOLVED, Row, Summary, Table, centred, numbered
from ..vocabulary import Vocabulary
from . import summarise

_LONGEST_LIST = 32  # characters
_NOTABLE_GAIN = 1.1
_ESTIMATED_APART = "Each g was estimated by itself, so two of them need not differ by just their difference."


@summarise.register
def _comparison_summary(comparison: Comparison) -> Summary:
    words = Vocabulary(comparison.scenario)
    is_exact = comparison.model is None
    rows = [
        {
            "policy": name_of(each, words),
            **({"g": each.g, "exact_difference": each.exact_difference} if is_exact else {"g": each.mean}),
            "simulated" if is_exact else "difference": each.difference,
            "low": each.difference_interval[0],
            "high": each.difference_interval[1],
        }
        for each in comparison.policies
    ]
    title = f"Policies ({words.rate_unit})" if words.has_units else "Cost per period"
    return Summary(
        "Comparison of policies",
        _exact_headline(comparison, words) if is_exact else _simulated_headline(comparison, words),
        _notes(comparison, words),
        [Table("policies", title, rows, printed=_printed)],
        method=_method(comparison),
    )


def _printed(row: Row) -> Row:
    return {
        "Policy": spelt_out(row["policy"]),
        "g": row["g"],
        "Exact difference": row.get("exact_difference"),
        "Simulated difference": centred(row),
    }


def spelt_out(name: str) -> str:
    """For a plot or for print: "run to failure". A file's name is kept."""
    is_built_in = re.match(r"(order-(from|at)|run-to|spare-for)-", name) and not name.endswith(".json")
    return name.replace("-", " ").replace("/", ", ") if is_built_in else name


def _method(comparison: Comparison) -> str:
    engine = f"the modified SimPy model {comparison.model}" if comparison.model else "the compiled engine"
    luck = "on common random numbers" if comparison.paired else "in independent replications"
    simulated = (
        f"Each policy was simulated with {engine}, {luck}, for at least {comparison.cycles:,} lives and at "
        f"most {comparison.periods:,} periods. Each difference has its own {percent(comparison.confidence)} "
        "interval, from Student's t."
    )
    if not comparison.model:
        return f"{SOLVED} {simulated}"
    return f"{simulated} {_ESTIMATED_APART}" if comparison.paired else simulated


def _cost(contender: Contender) -> float:
    return contender.mean if contender.g is None else contender.g


def _exact_headline(comparison: Comparison, words: Vocabulary) -> str:
    cheapest, second, *_ = sorted(comparison.policies, key=_cost)
    lead = _cost(second) - _cost(cheapest)
    margin = f"{words.amount(lead)} less than" if lead > SAME_COST * abs(_cost(second)) else "the same as"
    return (
        f"The cheapest policy is {name_of(cheapest, words)}, at {words.g(_cost(cheapest))}: "
        f"{margin} {name_of(second, words)}."
    )


def _simulated_headline(comparison: Comparison, words: Vocabulary) -> str:
    """A difference is known far better than either g, so it decides which policy is the cheaper."""
    cheapest, *others = sorted(comparison.policies, key=lambda each: each.difference)
    g = words.estimate(cheapest.mean, cheapest.interval[1] - cheapest.mean)
    found = (
        f"In this run of {comparison.model}, the cheapest policy is {name_of(cheapest, words)}, at g = {g}."
    )
    close = [name_of(each, words) for each in others if not _is_surely_dearer(each, cheapest)]
    if close:
        return f"{found} The run cannot tell it from {' or '.join(close)}."
    return f"{found} Each of the others costs more, beyond the error of its difference."


def _is_surely_dearer(contender: Contender, cheapest: Contender) -> bool:
    is_apart = contender.difference_interval[0] > cheapest.difference_interval[1]
    return is_apart and contender.reliable and cheapest.reliable


def name_of(contender: Contender, words: Vocabulary) -> str:
    """As the user named it, unless that was by a long list of limits or not at all."""
    is_a_list = contender.name[:1].isdigit() and not any(map(str.isalpha, contender.name))
    is_too_long = len(contender.name) > _LONGEST_LIST or "..." in contender.name
    return policy_label(contender.policy, words) if is_a_list and is_too_long else contender.name


def _notes(comparison: Comparison, words: Vocabulary) -> dict[str, str]:
    lives = f"{comparison.cycles:,} lives"
    ran = f"Each ran the same {lives}" if comparison.paired else f"Each ran {lives} or more"
    if comparison.model:
        ran = f"There are no exact figures for your own model. {ran}"
    notes = {
        "effort": f"{ran}, with seed {comparison.seed}. "
        f"Differences are from {name_of(comparison.policies[0], words)}, "
        f"each with its own {percent(comparison.confidence)} interval."
    }
    gains = [
        each.independent_half_width / each.half_width
        for each in comparison.policies
        if 0 < each.half_width < math.inf
    ]
    if not comparison.paired:
        notes["pairing"] = (
            f"{comparison.model} has memory, so the policies could not be given the same luck. "
            "The intervals are those of unrelated runs."
        )
    elif gains and min(gains) >= _NOTABLE_GAIN:
        notes["pairing"] = (
            f"Pairing makes the intervals at least {min(gains):.1f} times as narrow as unrelated runs would."
        )
    if comparison.model and comparison.paired:
        notes["apart"] = f"{_ESTIMATED_APART} To choose between policies, go by the differences."
    return notes | numbered("warning", comparison.warnings)
