"""One run, judged against a claim: the step that every command with a verdict takes."""

from dataclasses import dataclass

from ..analytic.solver import lives_to_settle
from ..simulation.advice import unsettled
from ..simulation.engine import Engine
from ..simulation.estimation.appraisal import SAFETY, Appraisal, horizon_to_reach
from ..simulation.run import Run, as_run
from ..simulation.running.options import Length, Need, need_for_precision
from ..simulation.running.runner import Runner
from ..simulation.simulate import run_to_length
from ..simulation.tally import Doubt, Tally
from .claim import Claim, figure_names, require_known
from .reasons import PROVES_LITTLE, STOPPED_EARLY, WIDE, Reasons
from .verdict import Judgement, Verdict, judge

_CHEAP_BLOCKS = 3  # about a second's work


@dataclass(frozen=True)
class Confirmation:
    run: Run
    judgement: Judgement
    verdict: Verdict
    reason: str
    doubts: tuple[Doubt, ...] = ()  # about a user's own model
    too_wide: str | None = None  # a warning, if it is confirmed by a wide interval


def confirm(
    runner: Runner, engine: Engine, claim: Claim, seed: int, length: Length, confidence: float, runs: int
) -> Confirmation:
    """All checks of the `runs` runs that make up a verdict share its chance of a false alarm (Bonferroni)."""
    length = length.on(engine)

    def count_checks(tally: Tally) -> int:
        figures = len(claim.expected) + (len(claim.figures) + len(tally.own_costs) if claim.figures else 0)
        estimates_of_each = 2 if engine.controls else 1  # the sharp one and the plain one
        return runs * (estimates_of_each * figures + len(engine.controls))

    def weigh(tally: Tally) -> tuple[Appraisal, Judgement, float | None]:
        alpha = (1 - confidence) / count_checks(tally)
        appraisal = engine.appraise(tally, alpha)
        g = appraisal.g.mean if claim.g is None else claim.g
        width = length.precision.width(g) if length.precision else None
        return appraisal, judge(appraisal, claim, alpha, width), width

    def need(tally: Tally) -> Need:
        appraisal, judgement, width = weigh(tally)
        # Draws that are plainly wrong rule out the sharp estimate, and a longer run would only say so again.
        if appraisal.faulty_controls and judgement.biased_controls:
            return Need(0)
        needed = max(judgement.needed, _horizon_to_refute(appraisal, judgement, claim))
        if judgement.verdict == "confirmed":
            needed = _horizon_for_more_power(appraisal, engine, width)
        return need_for_precision(appraisal, length, claim.g, lambda *_: needed)

    finished = run_to_length(runner, engine, seed, length, need)
    tally = finished.tally
    require_known(claim.expected, [*figure_names(claim.scenario), *tally.own_costs])
    appraisal, judgement, width = weigh(tally)
    # A run proves nothing if it has not settled, or if the model is not what it was taken for.
    misleading = [doubt.message for doubt in tally.doubts if doubt.misleads]
    too_early = unsettled(tally.lives, lives_to_settle(claim.scenario, claim.policy))
    doubt = None
    if too_early and not judgement.contradicted:
        doubt = too_early[0]
    elif misleading and judgement.verdict == "confirmed":
        doubt = f"{PROVES_LITTLE} {misleading[0]}"
    elif finished.interrupted and judgement.verdict == "confirmed":
        doubt = STOPPED_EARLY
    verdict = "inconclusive" if doubt else judgement.verdict
    reasons = Reasons(judgement, appraisal, claim, engine, width)
    warnings = [*(each.message for each in tally.doubts), *too_early]
    if judgement.verdict == "inconclusive":
        warnings.append(reasons.obstacle())
    run = as_run(engine, seed, finished, appraisal, confidence, count_checks(tally), warnings)
    too_wide = reasons.too_wide() if verdict == "confirmed" else None
    return Confirmation(run, judgement, verdict, reasons.in_full(verdict, doubt), tally.doubts, too_wide)


def _horizon_to_refute(appraisal: Appraisal, judgement: Judgement, claim: Claim) -> float:
    """Where the exact value refutes a figure, the horizon at which the run alone would too; otherwise 0."""
    horizons = [0.0]
    for name in judgement.contradicted:
        check = judgement.own(name)
        if check.status != "differs":
            exact = claim.figures[name]
            gap = abs(claim.expected[name].nearest(exact) - exact)
            needed = horizon_to_reach(gap, check.tolerance, appraisal.periods)
            horizons.append(SAFETY * max(appraisal.periods, needed))
    return max(horizons)


def _horizon_for_more_power(appraisal: Appraisal, engine: Engine, width: float | None) -> float:
    """A sharp interval gets narrow while the allowance, which a mismatch must pass too, is still wide.

    Gives the horizon that brings the allowance down to the width as well, if that is cheap. Failing that, it
    is one that brings it well below what counts as wide; and otherwise 0.
    """
    if not width:
        return 0
    allowance = float(appraisal.plain.allowance[0])
    cheap = _CHEAP_BLOCKS * engine.largest_block * engine.stride
    for goal in (width, max(width, WIDE / 2 * abs(appraisal.g.mean))):
        horizon = appraisal.periods * allowance / goal
        if horizon <= cheap:
            return horizon if allowance > goal else 0
    return 0
