"""Each claimed figure against its simulated interval."""

from dataclasses import dataclass
from typing import Any, Literal

from ..model.costs import SAME_COST
from ..simulation.estimation.allowance import tolerance
from ..simulation.estimation.appraisal import Appraisal
from ..simulation.estimation.intervals import Estimate
from .claim import Claim

Status = Literal["agrees", "differs", "unchecked"]


@dataclass(frozen=True)
class Check:
    """Of a range that the user expects, `exact` is the point nearest to the estimate."""

    quantity: str
    exact: float
    estimate: Estimate
    plain: Estimate
    status: Status
    contradicted_by: Estimate | None  # if it differs: the estimate that shows it
    tolerance: float  # how far from the estimate a right figure can lie
    rounding: float

    @property
    def gap(self) -> float:
        return abs(self.estimate.mean - self.exact)

    @property
    def inside(self) -> bool:
        return self.gap <= self.estimate.half_width + self.rounding

    @property
    def z(self) -> float:
        """The difference in standard errors; 0 where nothing varied."""
        error = self.estimate.standard_error
        return (self.estimate.mean - self.exact) / error if error else 0.0

    def to_dict(self) -> dict[str, Any]:
        return {
            "quantity": self.quantity,
            "exact": self.exact,
            **self.estimate.to_dict(),
            "status": self.status,
        }


def checks_of(appraisal: Appraisal, claim: Claim) -> tuple[Check, ...]:
    """g comes first. A cost under a user's own name has no exact figure, and shows only in g."""
    names = enumerate(appraisal.quantities.names)
    return tuple(_check(appraisal, claim, place, name) for place, name in names if name in claim.figures)


def _check(appraisal: Appraisal, claim: Claim, place: int, name: str) -> Check:
    low, high = claim.range_of(name)
    estimate, plain = appraisal.estimates[name], appraisal.plain_estimates[name]
    rounding = SAME_COST * _scale(appraisal, claim, name)

    def nearest(to: Estimate) -> float:
        return min(max(to.mean, low), high)

    def gap(to: Estimate) -> float:
        return abs(to.mean - nearest(to)) - rounding

    def limit(of: Estimate) -> float:
        return float(tolerance(of.half_width, float(appraisal.plain.allowance[place])))

    contradicted_by = None
    status: Status = "unchecked"
    if not appraisal.plain.too_few_cycles:
        # Controls would correct a sampler that draws wrongly, so the plain estimate must agree too.
        contradicted_by = next((each for each in (estimate, plain) if gap(each) > limit(each)), None)
        never_varied = estimate.standard_error == 0
        if contradicted_by:
            status = "differs"
        elif gap(estimate) <= estimate.half_width and (estimate.reliable or never_varied):
            status = "agrees"
    return Check(name, nearest(estimate), estimate, plain, status, contradicted_by, limit(estimate), rounding)


def _scale(appraisal: Appraisal, claim: Claim, name: str) -> float:
    """The size of the numbers whose rounding a figure carries."""
    costs = appraisal.quantities.costs
    if name == "g" or name in costs:
        return sum(abs(claim.figures.get(cost, 0.0)) for cost in costs)
    return max(1, abs(claim.figures[name]))
