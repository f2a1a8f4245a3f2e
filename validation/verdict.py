"""Whether one run bears out the exact figures."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from ..model.formats import number, rough
from ..model.quantities import COSTS, MEASURES, label
from ..simulation.estimation.appraisal import Appraisal, advice
from ..simulation.estimation.intervals import FEWEST_CYCLES, Estimate
from .claim import Claim

Verdict = Literal["confirmed", "mismatch", "inconclusive"]
Status = Literal["agrees", "differs", "unchecked"]

DEFAULT_PRECISION = 0.0002  # of g
_ROUNDING = 1e-10
_NEGLIGIBLE_MEASURE = 1e-3
_NOTABLE = 0.01  # of g


@dataclass(frozen=True)
class Check:
    """One exact figure against its simulated interval."""

    quantity: str
    exact: float
    estimate: Estimate
    status: Status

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


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    reason: str
    checks: tuple[Check, ...]
    needed: float  # the horizon that would settle an inconclusive verdict; otherwise 0


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=("confirmed", "inconclusive", "mismatch").index)


def judge(appraisal: Appraisal, claim: Claim, width: float | None) -> Judgement:
    """`width` is the half-width that was asked for, if one was."""
    checks = tuple(_checks(appraisal, claim))
    if differing := [check for check in checks if check.status == "differs"]:
        return Judgement("mismatch", _name_differences(differing), checks, 0)
    if obstacles := list(_obstacles(appraisal, checks, width)):
        needed = max(horizon for _, horizon in obstacles)
        return Judgement("inconclusive", f"{obstacles[0][0]} {advice(needed)}", checks, needed)
    g = checks[0]
    reason = f"g = {number(g.exact)} lies in {_span(g.estimate)}, as does every cost and measure"
    unchecked = [
        label(c.quantity) for c in checks if c.status == "unchecked" and c.quantity in COSTS + MEASURES
    ]
    rest = f" but {_listed(unchecked)}, too rare to check and too small to matter" if unchecked else ""
    return Judgement("confirmed", f"{reason}{rest}.", checks, 0)


def _checks(appraisal: Appraisal, claim: Claim) -> Iterable[Check]:
    cost_scale = sum(abs(claim[name]) for name in COSTS)
    for index, (name, estimate) in enumerate(appraisal.estimates.items()):
        exact = claim[name]
        rounding = _ROUNDING * (cost_scale if name in ("g", *COSTS) else max(1, abs(exact)))
        outside = abs(estimate.mean - exact) - estimate.half_width - rounding
        # What the run hardly saw cannot be held against it. `_obstacles` decides whether that is too much.
        allowed = appraisal.unseen[0] if name == "g" else 0
        status: Status = "unchecked"
        if appraisal.too_few_cycles:
            pass
        elif outside > (appraisal.doubt if estimate.reliable else appraisal.gross_doubt)[index]:
            status = "differs"
        elif outside <= allowed and (estimate.reliable or (outside <= 0 and not estimate.standard_error)):
            status = "agrees"
        yield Check(name, exact, estimate, status)


def _obstacles(
    appraisal: Appraisal, checks: tuple[Check, ...], width: float | None
) -> Iterable[tuple[str, float]]:
    """What stands in the way of `confirmed`, each with the horizon that would remove it."""
    if appraisal.too_few_cycles:
        yield (
            f"The run has too few cycles: {appraisal.cycles}, where it needs {FEWEST_CYCLES}.",
            appraisal.horizon_to_trust(),
        )
        return
    g = checks[0]
    precision = max(g.estimate.half_width, DEFAULT_PRECISION * abs(g.exact)) if width is None else width
    # One ruinous event can blow up an interval; that it is then wide is no reason to leave the event unnamed.
    if appraisal.unseen[0] > (precision if g.estimate.reliable else min(precision, _NOTABLE * abs(g.exact))):
        event = appraisal.worst_unseen()
        yield (
            f"The run saw too few {event.name} ({event.seen:.0f}). What it hardly saw costs about "
            f"{rough(appraisal.unseen[0])} per period, so its interval for g is void.",
            appraisal.horizon_to_see(event),
        )
    for index, check in enumerate(checks):
        if check.status == "unchecked" and _matters(check, precision, g.exact):
            yield (
                f"The run is too short or too skewed to check {label(check.quantity)}.",
                appraisal.horizon_to_trust(index),
            )
    if width is not None and g.estimate.half_width > width:
        yield (
            f"The half-width for g is {rough(g.estimate.half_width)}, not the {rough(width)} asked for "
            "(--precision sets that).",
            appraisal.horizon_to_reach(width),
        )


def _matters(check: Check, precision: float, g: float) -> bool:
    if check.quantity in COSTS:
        return abs(check.exact) > precision
    if check.quantity in MEASURES:
        slack = max(_NEGLIGIBLE_MEASURE, precision / abs(g) if g else 0) * max(1, abs(check.exact))
        return abs(check.estimate.mean - check.exact) + check.estimate.half_width > slack
    return check.quantity == "g"


def _name_differences(differing: list[Check]) -> str:
    first = differing[0]
    reason = f"{label(first.quantity)} = {number(first.exact)} lies outside {_span(first.estimate)}"
    named = [label(check.quantity) for check in differing[1:] if check.quantity in COSTS + MEASURES]
    if shares := len(differing) - 1 - len(named):
        named.append(f"{shares} of the shares by buffer level or wear state")
    sentence = reason if first.quantity == "g" else f"The {reason}"
    return f"{sentence}. Also outside: {_listed(named)}." if named else f"{sentence}."


def _span(estimate: Estimate) -> str:
    return "the simulated interval [{}, {}]".format(*map(number, estimate.interval))


def _listed(words: list[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
