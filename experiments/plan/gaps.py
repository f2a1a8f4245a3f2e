"""When two costs are the same, and when the gap between them matters."""

from ...analytic.evaluation import Evaluation
from ...model.costs import SAME_COST

# Prices are seldom known to three digits, so a smaller share of the costs is no ground for a decision.
NEGLIGIBLE = 1e-3


def all_costs(rule: Evaluation) -> float:
    """g, but with earnings counted as costs. Gaps are measured against this, since g may be near 0."""
    return sum(map(abs, rule.costs.values()))


def difference(cost: float, other: float, rule: Evaluation) -> float:
    """`cost` less `other`, and exactly 0 where that is only rounding beside the costs of `rule`."""
    return 0.0 if abs(cost - other) <= SAME_COST * all_costs(rule) else cost - other


def matters(gap: float, rule: Evaluation) -> bool:
    return gap > NEGLIGIBLE * all_costs(rule)
