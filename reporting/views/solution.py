"""The view of `solve`."""

from ...analytic.solver import Solution
from ...model.errors import option
from ...model.policy import limits_text
from ..summary import Summary, Table
from ..vocabulary import Vocabulary
from .evaluation import costs_table, measures_table
from .policy import policy_table

_SAME_COST = 1e-10


def summarise(solution: Solution) -> Summary:
    words = Vocabulary(solution.scenario)
    kind = "The best control limits" + ("" if solution.proven_best else " found")
    if solution.method == "paper":
        kind = "The control limits by the paper's method"
    return Summary(
        "Best policy",
        f"{kind} are {solution.policy}, at {words.g(solution.g)}.",
        {"saving": _saving(solution, words), "certificate": _certificate(solution, words)},
        [costs_table(solution), measures_table(solution), policy_table(solution), _iterations(solution)],
    )


def _saving(solution: Solution, words: Vocabulary) -> str:
    unplanned = solution.run_to_failure_g
    saving = unplanned - solution.g
    if saving <= _SAME_COST * abs(solution.g):
        return "They save nothing over running to failure."
    share = f" ({saving / unplanned:.1%})" if solution.g > 0 else ""
    return f"They save {words.cost(saving)}{share} over running to failure, at {words.cost(unplanned)}."


def _certificate(solution: Solution, words: Vocabulary) -> str:
    if solution.g == solution.optimal_g:
        return "No policy of any form is cheaper."
    gap = solution.g - solution.optimal_g
    table = f"An order table costs {words.cost(solution.optimal_g)}, a gap of {words.cost(gap)}"
    if solution.proven_best:
        return f"No other limits are cheaper. {table}; use it with {option('policy', 'optimal')}."
    why = "The search was cut short"
    if solution.method == "paper":
        why = f"Solve without {option('method', 'paper')}"
    return f"{table}, and other limits may close part of it. {why}."


def _iterations(solution: Solution) -> Table:
    rows = [
        {
            "iteration": count,
            "g": step.g,
            "control_limits": limits_text(step.control_limits) if step.control_limits else "(a table)",
        }
        for count, step in enumerate(solution.iterations, 1)
    ]
    return Table("iterations", "Policy iteration", rows)
