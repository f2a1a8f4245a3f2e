"""The view of `evaluate`."""

from ...analytic.evaluation import Evaluation
from ..summary import Summary, Table
from ..vocabulary import Vocabulary
from .policy import policy_table


def summarise(evaluation: Evaluation) -> Summary:
    words = Vocabulary(evaluation.scenario)
    return Summary(
        "Exact cost of a policy",
        f"With {words.policy(evaluation.policy)}, the line costs {words.g(evaluation.g)}.",
        tables=[costs_table(evaluation), measures_table(evaluation), policy_table(evaluation)],
    )


def costs_table(evaluation: Evaluation) -> Table:
    rows = [{"cost": name, "per_period": value} for name, value in evaluation.costs.items()]
    return Table("costs", "Costs", rows)


def measures_table(evaluation: Evaluation) -> Table:
    rows = [{"measure": name, "value": value} for name, value in evaluation.measures.items()]
    return Table("measures", "Measures", rows)
