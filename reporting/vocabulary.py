"""Every cost, time and wear state that a view shows is put into words here."""

from ..model.formats import number
from ..model.policy import Policy
from ..model.scenario import Scenario


class Vocabulary:
    """The words of one scenario. All that it gives is text, and may hold the user's own."""

    def __init__(self, scenario: Scenario | None = None) -> None:
        self.scenario = scenario
        self.rate_unit = "cost per period"
        self.wear_axis = "Wear state"

    def cost(self, amount: float) -> str:
        """A sum of money, or a cost per period where the sentence has already said so."""
        return number(amount)

    def rate(self, per_period: float) -> str:
        return f"{number(per_period)} per period"

    def g(self, per_period: float) -> str:
        """A line's long-run average cost."""
        return f"g = {self.rate(per_period)}"

    def time(self, periods: float) -> str:
        return f"{periods:,.0f} periods"

    def time_axis(self, longest: float) -> tuple[float, str]:
        """For times up to `longest` periods: the periods in a handy unit, and that unit's name."""
        return 1.0, "periods"

    def state(self, state: int) -> str:
        """As in a sentence."""
        return f"wear state {state}"

    def state_label(self, state: int) -> str:
        """As on an axis or in a table."""
        return str(state)

    def policy(self, policy: Policy) -> str:
        """To follow "with"."""
        return policy.name
