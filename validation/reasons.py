"""The sentence that goes with a verdict."""

from ..model.costs import COSTS
from ..model.errors import option
from ..model.formats import in_full, rough
from ..model.quantities import MEASURES, label
from ..simulation.advice import advice, faulty_draws, too_few_cycles, too_few_events, too_wide
from ..simulation.estimation.appraisal import Appraisal
from ..simulation.estimation.intervals import Estimate
from .checks import Check
from .claim import Claim
from .verdict import Cause, Judgement

_FIGURES = (*COSTS, *MEASURES)


def reason_for(judgement: Judgement, appraisal: Appraisal, claim: Claim, width: float | None) -> str:
    if judgement.verdict == "mismatch":
        return _mismatch(judgement, claim)
    if judgement.verdict == "inconclusive":
        return f"{_obstacle(judgement, appraisal, claim, width)} {advice(judgement.needed)}"
    return _agreement(judgement.checks, claim)


def _mismatch(judgement: Judgement, claim: Claim) -> str:
    sentences = []
    if judgement.differing:
        first, *others = judgement.differing
        shown = first.contradicted_by or first.estimate
        kind = "simulated" if shown is first.estimate else "plain simulated"
        sentences.append(f"{_subject(first, claim)} lies outside {_span(shown, kind)}.")
        named = [label(check.quantity) for check in others if check.quantity in _FIGURES]
        if shares := len(others) - len(named):
            named.append(f"{shares} of the shares by buffer level or wear state")
        if named:
            sentences.append(f"Also outside: {_listed(named)}.")
    if judgement.biased_controls:
        sentences.append(faulty_draws(judgement.biased_controls[0]))
    return " ".join(sentences)


def _obstacle(judgement: Judgement, appraisal: Appraisal, claim: Claim, width: float | None) -> str:
    first = judgement.obstacles[0]
    check = first.check
    match first.cause:
        case Cause.TOO_FEW_CYCLES:
            return too_few_cycles(appraisal)
        case Cause.RARE_EVENTS:
            return too_few_events(appraisal)
        case Cause.TOO_SKEWED:
            return f"The run is too short or too skewed to check {label(check.quantity)}."
        case Cause.JUST_OUTSIDE:
            return (
                f"{_subject(check, claim)} lies outside {_span(check.estimate)}, "
                "but a few rare lives that the run did not meet could explain that."
            )
        case Cause.TOO_WIDE:
            return f"{too_wide(check.estimate.half_width, width or 0.0)} ({option('precision')} sets that.)"


def _agreement(checks: tuple[Check, ...], claim: Claim) -> str:
    g, *others = checks
    subject = _subject(g, claim)
    low, high = g.estimate.interval
    if g.status == "agrees" and low <= g.exact <= high:
        verb = "meets" if isinstance(claim.expected, tuple) else "lies in"
        sentence = f"{subject} {verb} {_span(g.estimate)}."
    elif g.status == "agrees":
        sentence = f"{subject} agrees with the simulated {in_full(g.estimate.mean)}, but for rounding."
    else:
        sentence = (
            f"{subject} is within {rough(g.tolerance)} of the simulated {in_full(g.estimate.mean)}, "
            "which allows for events too rare to have occurred."
        )
    unchecked = [label(c.quantity) for c in others if c.status == "unchecked" and c.quantity in _FIGURES]
    if not unchecked:
        return f"{sentence} Every cost and measure agrees too."
    return (
        f"{sentence} Too rare to check, and too small to matter: {_listed(unchecked)}. "
        "Every other cost and measure agrees."
    )


def _subject(check: Check, claim: Claim) -> str:
    if check.quantity != "g":
        return f"The {label(check.quantity)} = {in_full(check.exact)}"
    if isinstance(claim.expected, tuple):
        return "The expected range for g, {} to {},".format(*map(in_full, claim.expected))
    whose = "" if claim.expected is None else "The expected "
    return f"{whose}g = {in_full(check.exact)}"


def _span(estimate: Estimate, kind: str = "simulated") -> str:
    low, high = estimate.interval
    return f"the {kind} interval [{in_full(low)}, {in_full(high)}]"


def _listed(words: list[str]) -> str:
    return words[0] if len(words) == 1 else f"{', '.join(words[:-1])} and {words[-1]}"
