"""What one more unit of each price adds to g."""

from collections.abc import Collection

from ...analytic.solver import choose_policy, evaluate
from ...model.costs import CHARGES
from ...model.errors import InputError
from ...model.policy import Policy, PolicyLike
from ...model.result import Frozen
from ...model.scenario import Scenario

# These share a cost with another price. The first goes with that price, and the others stand alone.
_WHEN_FULL = "machine.production_cost_full"
_JOB_PRICES = {"preventive": "preventive.cost", "corrective": "corrective.cost"}


def sensitivity(scenario: Scenario, policy: PolicyLike | None, varied: Collection[str]) -> Frozen[float]:
    """By key. The prices for each job are there if the line has any, or one is varied."""
    try:
        held = choose_policy(scenario, policy)
    except InputError:  # It is for a capacity, or a shelf, that only the points have.
        held = choose_policy(scenario, None)

    slopes = _slopes(scenario, held, _main_prices(scenario))
    has_job_prices = scenario.preventive_prices.any() or scenario.corrective.cost
    if has_job_prices or any(key in varied for key in _JOB_PRICES.values()):
        slopes |= _slopes(scenario, held, _JOB_PRICES)
    return Frozen(slopes)


def _main_prices(scenario: Scenario) -> dict[str, str]:
    """The key of each cost's price."""
    apart = (_WHEN_FULL, *_JOB_PRICES.values())
    return {each.cost: each.key for each in CHARGES if each.applies_to(scenario) and each.key not in apart}


def _slopes(scenario: Scenario, held: Policy, keys: dict[str, str]) -> dict[str, float]:
    """Under a fixed policy g is linear in the prices, so each slope is that cost at a price of 1."""
    others = dict.fromkeys([*_main_prices(scenario).values(), *_JOB_PRICES.values()], 0.0)
    # The cost of production rises alike whether the buffer is full or not.
    ones = dict.fromkeys([*keys.values(), _WHEN_FULL], 1.0)
    costs = evaluate(scenario.replace(others | ones), held).costs
    return {key: costs[cost] for cost, key in keys.items()}
