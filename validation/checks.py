"""Each claimed figure against its simulated interval."""

from dataclasses import dataclass
from typing import Any, Literal

from ..model.costs import SAME_COST
from ..simulation.estimation.allowance import tolerance
from ..simulation.estimation.appraisal import Appraisal
from ..simulation.estimation.intervals import Estimate
from .claim import Claim
from .expected import Figure

Status = Literal["agrees", "differs", "unchecked"]
Whose = Literal["solver", "user"]


@dataclass(frozen=True)
class Check:
    """`exact` is the figure that is claimed. Of a range, it is the point nearest to the estimate."""

    quantity: str
    whose: Whose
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
            "whose": self.whose,
            "exact": self.exact,
            **self.estimate.to_dict(),
            "status": self.status,
        }


def checks_of(appraisal: Appraisal, claim: Claim) -> tuple[Check, ...]:
    """The user's figures, and then the solver's. The solver predicts 0 for each of a class's own charges."""
    solvers = dict(claim.figures)
    if solvers:
        solvers |= dict.fromkeys(appraisal.tally.own_costs, 0.0)
    names = appraisal.quantities.names
    own = (
        check_of(appraisal, name, claim.expected[name], "user") for name in names if name in claim.expected
    )
    exact = (check_of(appraisal, name, _point(solvers[name]), "solver") for name in names if name in solvers)
    return (*own, *exact)


def _point(value: float) -> Figure:
    return Figure(value, value, half_a_digit=0)


def check_of(appraisal: Appraisal, name: str, figure: Figure, whose: Whose) -> Check:
    estimate, plain = appraisal.estimates[name], appraisal.plain_estimates[name]
    allowance = float(appraisal.plain.allowance[appraisal.quantities.names.index(name)])
    rounding = SAME_COST * _scale(appraisal, name)

    def gap(to: Estimate) -> float:
        return abs(to.mean - figure.nearest(to.mean)) - rounding

    def limit(of: Estimate) -> float:
        return float(tolerance(of.half_width, allowance))

    contradicted_by = None
    status: Status = "unchecked"
    if not appraisal.plain.too_few_cycles:
        # Controls would correct a sampler that draws wrongly, so the plain estimate must agree too.
        contradicted_by = next((each for each in (estimate, plain) if gap(each) > limit(each)), None)
        if whose == "solver" and _is_surely_paid(appraisal, name):
            contradicted_by = estimate
        never_varied = estimate.standard_error == 0
        if contradicted_by:
            status = "differs"
        elif gap(estimate) <= estimate.half_width and (estimate.reliable or never_varied):
            status = "agrees"
    nearest = figure.nearest(estimate.mean)
    return Check(name, whose, nearest, estimate, plain, status, contradicted_by, limit(estimate), rounding)


def _is_surely_paid(appraisal: Appraisal, name: str) -> bool:
    """A class's own charge that was paid, and never paid back, does not average 0, however rare it is."""
    paid = appraisal.tally.own_costs.get(name)
    return paid is not None and bool(paid.any()) and (paid.min() >= 0 or paid.max() <= 0)


def _scale(appraisal: Appraisal, name: str) -> float:
    """The size of the numbers whose rounding a figure carries."""
    costs = appraisal.quantities.costs
    if name == "g" or name in costs:
        return sum(abs(appraisal.estimates[cost].mean) for cost in costs)
    return max(1, abs(appraisal.estimates[name].mean))
