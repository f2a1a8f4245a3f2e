"""Whether one run bears out a claim: each figure against its interval, and then all together."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from scipy import special

from ..model.costs import SAME_COST
from ..model.keys import keys_of
from ..model.quantities import MEASURES
from ..simulation.estimation.allowance import tolerance
from ..simulation.estimation.appraisal import SAFETY, Appraisal
from ..simulation.estimation.intervals import Estimate
from ..simulation.tally import Control
from .claim import Claim, Figure

Status = Literal["agrees", "differs", "unchecked"]
Whose = Literal["solver", "user"]
# A figure is "just outside" if it lies outside its interval, but within the allowance.
Cause = Literal["too few cycles", "rare events", "too skewed", "just outside", "too wide"]

Verdict = Literal["confirmed", "mismatch", "inconclusive"]

# The share of g to which a verdict checks it unless told otherwise. Anything smaller does not matter.
DEFAULT_PRECISION = 0.0002
# A measure matters to three digits, which is more than a plant knows of its availability.
_NEGLIGIBLE_MEASURE = 1e-3
# Rare events that make up this share of g are named as the reason, though skew may be another.
_NOTABLE_SHARE_OF_G = 0.01
_CAUGHT_99_IN_100 = float(special.ndtri(0.99))  # standard errors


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
    def z(self) -> float:
        """The difference in standard errors; 0 where nothing varied."""
        error = self.estimate.standard_error
        return (self.estimate.mean - self.exact) / error if error else 0.0

    def to_dict(self) -> dict[str, Any]:
        return keys_of(self, "quantity", "whose", "exact") | self.estimate.to_dict() | keys_of(self, "status")


def checks_of(appraisal: Appraisal, claim: Claim) -> tuple[Check, ...]:
    """The user's figures, and then the solver's. The solver predicts 0 for each of a class's own charges."""
    own_charges = dict.fromkeys(appraisal.tally.own_costs, 0.0)
    exact = {**claim.figures, **own_charges} if claim.figures else {}
    solvers = {name: Figure(value, value, half_a_digit=0) for name, value in exact.items()}
    users = claim.expected
    names = appraisal.quantities.names
    checks = [check_of(appraisal, name, users[name], "user") for name in names if name in users]
    checks += [check_of(appraisal, name, solvers[name], "solver") for name in names if name in solvers]
    return tuple(checks)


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


@dataclass(frozen=True)
class Obstacle:
    """What stands in the way of `confirmed`, and the horizon that would remove it."""

    cause: Cause
    check: Check
    horizon: float


@dataclass(frozen=True)
class Judgement:
    g: Check  # the first of the checks of g, or one that claims nothing
    checks: tuple[Check, ...]
    contradicted: tuple[str, ...]  # the user's figures that the exact ones refute
    biased_controls: tuple[Control, ...]
    obstacles: tuple[Obstacle, ...]

    @property
    def differing(self) -> list[Check]:
        return [check for check in self.checks if check.status == "differs"]

    @property
    def verdict(self) -> Verdict:
        if self.differing or self.contradicted or self.biased_controls:
            return "mismatch"
        return "inconclusive" if self.obstacles else "confirmed"

    @property
    def needed(self) -> float:
        """The horizon that would settle an inconclusive verdict; otherwise 0."""
        return max(each.horizon for each in self.obstacles) if self.verdict == "inconclusive" else 0

    @property
    def detectable_error(self) -> float:
        """The least error in g that would give a mismatch 99 times in 100."""
        return self.g.tolerance + _CAUGHT_99_IN_100 * self.g.estimate.standard_error

    @property
    def share_of_g(self) -> float:
        """To within which g was checked."""
        size = abs(self.g.estimate.mean)
        if self.g.tolerance == 0:
            return 0.0
        return self.g.tolerance / size if size else math.inf

    def own(self, name: str) -> Check:
        return next(check for check in self.checks if (check.quantity, check.whose) == (name, "user"))


def worst(verdicts: Iterable[Verdict | None]) -> Verdict | None:
    """Of those that were given."""
    return max(verdicts, key=(None, "confirmed", "inconclusive", "mismatch").index, default=None)


def judge(appraisal: Appraisal, claim: Claim, alpha: float, width: float | None) -> Judgement:
    """`alpha` is each check's chance of a false alarm, and `width` the half-width asked for, if one was."""
    checks = checks_of(appraisal, claim)
    g = next((check for check in checks if check.quantity == "g"), None)
    g = g or check_of(appraisal, "g", Figure(-math.inf, math.inf), "user")
    obstacles = tuple(_obstacles(appraisal, claim, g, checks, width))
    return Judgement(g, checks, tuple(claim.contradicted), tuple(appraisal.biased_controls(alpha)), obstacles)


def _obstacles(
    appraisal: Appraisal, claim: Claim, g: Check, checks: tuple[Check, ...], width: float | None
) -> Iterator[Obstacle]:
    if appraisal.plain.too_few_cycles:
        yield Obstacle("too few cycles", g, appraisal.horizon_to_trust())
        return
    size = abs(g.estimate.mean if claim.g is None else claim.g)
    wanted = DEFAULT_PRECISION * size if width is None else width
    # With no precision asked for, a short run answers for no more than its plain interval can show.
    negligible = max(wanted, g.plain.half_width) if width is None else wanted

    if not g.estimate.reliable and g.tolerance > wanted:
        yield _untrusted_g(appraisal, g, wanted)
    for check in checks:
        if check.status != "unchecked":
            continue
        varied = check.estimate.standard_error > 0
        # With no exact value to hold it against, a user's cost or measure stands or falls by the run alone.
        stands_alone = not claim.figures and check is not g
        matters = stands_alone or _matters(appraisal, check, negligible, size)
        place = appraisal.quantities.names.index(check.quantity)
        if check.estimate.reliable and (varied or matters):
            # If the gap is real, it shows once the allowance has fallen below it.
            growth = max(1, appraisal.plain.allowance[place] / check.gap)
            yield Obstacle("just outside", check, SAFETY * growth * appraisal.periods)
        elif matters and check.quantity != "g":
            yield Obstacle("too skewed", check, appraisal.horizon_to_trust(place))
    if width is not None and g.estimate.half_width > width:
        yield Obstacle("too wide", g, appraisal.horizon_to_reach(width))


def _untrusted_g(appraisal: Appraisal, g: Check, wanted: float) -> Obstacle:
    """Either the interval comes to be trusted, or the tolerance, which always holds, becomes small enough."""
    plain = appraisal.plain
    cause: Cause = "too skewed"
    to_trust = appraisal.horizon_to_trust()
    if appraisal.spoilt_by_rare_events() or plain.rare_part[0] > _NOTABLE_SHARE_OF_G * abs(g.exact):
        cause, to_trust = "rare events", appraisal.horizon_to_see(plain.weightiest_rare_event())
    if wanted == 0:
        return Obstacle(cause, g, to_trust)
    for_the_allowance = appraisal.periods * plain.allowance[0] / wanted
    to_bound = SAFETY * (for_the_allowance + appraisal.horizon_to_reach(wanted))
    return Obstacle(cause, g, min(to_trust, to_bound))


def _matters(appraisal: Appraisal, check: Check, negligible: float, g: float) -> bool:
    """Whether a figure that could not be checked might be wrong by enough to care."""
    if check.quantity == "g":
        return check.tolerance > negligible
    if check.quantity in appraisal.quantities.costs:
        return min(abs(check.exact), check.tolerance) > negligible
    if check.quantity in MEASURES:
        share = max(_NEGLIGIBLE_MEASURE, negligible / g if g else 0)
        return check.gap + check.estimate.half_width > share * max(1, abs(check.exact))
    return False
