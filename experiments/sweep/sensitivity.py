"""What one more unit of each price adds to g."""

from collections.abc import Collection

from ...analytic.solver import choose_policy, evaluate
from ...model.errors import InputError
from ...model.policy import Policy, PolicyLike
from ...model.result import Frozen
from ...model.scenario import Scenario

# The key of each price, by the cost that it is booked under.
_PRICES = {
    "production": "machine.production_cost",
    "holding": "buffer.holding_cost",
    "shortage": "buffer.shortage_cost",
    "preventive": "preventive.cost_rate",
    "corrective": "corrective.cost_rate",
    "general_order": "general_order.cost",
    "urgent_order": "urgent_order.cost",
}
_SHELF_PRICE = {"spare_holding": "shelf.holding_cost"}
_JOB_PRICES = {"preventive": "preventive.cost", "corrective": "corrective.cost"}


def sensitivity(scenario: Scenario, policy: PolicyLike | None, varied: Collection[str]) -> Frozen[float]:
    """By key. The prices for each job are there if the line has any, or one is varied."""
    try:
        held = choose_policy(scenario, policy)
    except InputError:  # It is for a capacity, or a shelf, that only the points have.
        held = choose_policy(scenario, None)

    slopes = _slopes(scenario, held, _PRICES | (_SHELF_PRICE if scenario.shelf else {}))
    has_job_prices = scenario.preventive_prices.any() or scenario.corrective.cost
    if has_job_prices or any(key in varied for key in _JOB_PRICES.values()):
        slopes |= _slopes(scenario, held, _JOB_PRICES)
    return Frozen(slopes)


def _slopes(scenario: Scenario, held: Policy, keys: dict[str, str]) -> dict[str, float]:
    """Under a fixed policy g is linear in the prices, so each slope is that cost at a price of 1."""
    others = dict.fromkeys([*_PRICES.values(), *_JOB_PRICES.values()], 0.0)
    # The cost of production rises alike whether the buffer is full or not.
    ones = dict.fromkeys([*keys.values(), "machine.production_cost_full"], 1.0)
    costs = evaluate(scenario.replace(others | ones), held).costs
    return {key: costs[cost] for cost, key in keys.items()}
