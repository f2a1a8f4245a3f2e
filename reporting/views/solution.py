"""The view of `solve`."""

from ...analytic.solver import Solution
from ...model.costs import SAME_COST
from ...model.errors import option
from ...model.scenario import Scenario, rules_in_words
from ..policy_words import limits_label
from ..summary import Summary, Table
from ..vocabulary import Vocabulary
from .evaluation import costs_table, measures_table
from .policy import exception_to_limits, policy_table, words_for


def summarise(solution: Solution) -> Summary:
    words = Vocabulary(solution.scenario)
    notes = {"saving": _saving(solution, words), "certificate": _certificate(solution, words)}
    if solution.proven_best:
        notes["rules"] = _rules(solution.scenario)
    return Summary(
        "Best policy",
        _finding(solution, words),
        notes,
        [
            costs_table(solution),
            measures_table(solution),
            policy_table(solution),
            _iterations(solution, words),
        ],
    )


def _finding(solution: Solution, words: Vocabulary) -> str:
    limits = "control limits" if solution.scenario.shelf is None else "limits"
    kind = f"best {limits}" if solution.proven_best else f"best {limits} found"
    if solution.method == "paper":
        kind = f"{limits} by the paper's method"
    policy = words_for(solution)
    if policy.is_listed:
        return f"The {kind} are {solution.policy}, at {words.g(solution.g)}."
    return f"{policy.rule()} These are the {kind}, at {words.g(solution.g)}."


def _saving(solution: Solution, words: Vocabulary) -> str:
    unplanned = solution.run_to_failure_g
    saving = unplanned - solution.g
    if saving <= SAME_COST * abs(solution.g):
        return "They save nothing over running to failure."
    share = f" ({saving / unplanned:.1%})" if solution.g > 0 else ""
    return f"They save {words.amount(saving)}{share} over running to failure, at {words.amount(unplanned)}."


def _certificate(solution: Solution, words: Vocabulary) -> str:
    if solution.g == solution.optimal_g:
        return "No policy of any form is cheaper."
    gap = solution.g - solution.optimal_g
    kind = "An order table" if solution.scenario.shelf is None else "A policy of another form"
    table = f"{kind} costs {words.short_rate(solution.optimal_g)}, a gap of {words.amount(gap)}"
    if solution.proven_best:
        claim = f"No other limits are cheaper. {table}."
    elif solution.method == "paper":
        return f"{table}, and other limits may close part of it. Solve without {option('method', 'paper')}."
    else:
        claim = f"The search was cut short. {table}, and other limits may close part of it."
    return " ".join(
        filter(None, [claim, exception_to_limits(solution), f"Use it with {option('policy', 'optimal')}."])
    )


def _rules(scenario: Scenario) -> str:
    """What a claim to be the best holds under."""
    rules = "; ".join(rules_in_words(scenario))
    advice = " To see whether keeping a spare pays, set shelf.holding_cost." if scenario.shelf is None else ""
    return f"That holds under this line's rules: {rules}.{advice}"


def _iterations(solution: Solution, words: Vocabulary) -> Table:
    rows = []
    for count, step in enumerate(solution.iterations, 1):
        row = {"iteration": count, "g": step.g, "control_limits": limits_label(step.control_limits, words)}
        if solution.scenario.shelf is not None:
            row["maintenance_limits"] = limits_label(step.maintenance_limits, words)
        rows.append(row)
    # The steps are for whoever checks the method, and a plant's own words are for whoever runs the line.
    return Table("iterations", "Policy iteration", rows, in_terminal=not words.has_units)
