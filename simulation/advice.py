"""What a run says when its interval cannot be trusted, or is wider than was asked."""

import math

from ..model.errors import option
from ..model.formats import rough
from ..model.limits import MAX_PERIODS
from .estimation.appraisal import Appraisal
from .estimation.intervals import FEWEST_CYCLES
from .tally import Control

# A move that takes so many lives on average has come within ten times as many, but once in 22,000 (e^10).
_TIMES_AS_LONG = 10


def advice(horizon: float) -> str:
    """A horizon as an option to type, rounded up to 1, 2 or 5 times a power of ten."""
    if horizon > MAX_PERIODS:
        return "No horizon within reach would do; ask for less, or give the precision as a number."
    power = math.floor(math.log10(horizon))
    digit = next(digit for digit in (1, 2, 5, 10) if digit * 10**power >= horizon)
    rounded = f"{digit}e{power}" if digit < 10 else f"1e{power + 1}"
    return f"About {option('periods', rounded)} would be enough."


def too_few_cycles(appraisal: Appraisal) -> str:
    cycles = appraisal.tally.cycles
    return f"The run has too few cycles for an interval: {cycles}, where it needs {FEWEST_CYCLES}."


def too_few_events(appraisal: Appraisal) -> str:
    event = appraisal.plain.weightiest_rare_event()
    return (
        f"The run saw too few {event.name} ({event.seen:.0f}). Such rare events may make up about "
        f"{rough(appraisal.plain.rare_part[0])} of g, so its interval cannot be trusted."
    )


def too_wide(half_width: float, width: float) -> str:
    return f"The half-width for g is {rough(half_width)}, not the {rough(width)} that was asked for."


def faulty_draws(control: Control) -> str:
    return f"The simulator's draws do not average what the scenario says for {control.name}."


def warnings_of(appraisal: Appraisal, width: float) -> list[str]:
    """For a run with no verdict, whose half-width was to be `width` or less."""
    warnings = [faulty_draws(control) for control in appraisal.faulty_controls[:1]]
    if appraisal.plain.too_few_cycles:
        warnings.append(f"{too_few_cycles(appraisal)} {advice(appraisal.horizon_to_trust())}")
    elif appraisal.spoilt_by_rare_events() or appraisal.plain.rare_part[0] > width:
        horizon = appraisal.horizon_to_see(appraisal.plain.weightiest_rare_event())
        warnings.append(f"{too_few_events(appraisal)} {advice(horizon)}")
    elif not appraisal.g.reliable:
        skewed = "The cycles' costs are too skewed for an interval at this horizon."
        warnings.append(f"{skewed} {advice(appraisal.horizon_to_trust())}")
    if appraisal.g.half_width > width:
        warnings.append(
            f"{too_wide(appraisal.g.half_width, width)} {advice(appraisal.horizon_to_reach(width))}"
        )
    return warnings


def unsettled(lives_run: int, lives_to_settle: float) -> list[str]:
    """A warning, or none.

    A line can keep to one group of levels for a million lives, and then move to another for good. A shorter
    run looks steady, and nothing in it shows that. The exact chain of levels does.
    """
    if lives_run >= _TIMES_AS_LONG * lives_to_settle:
        return []
    return [
        f"The buffer's level at a restart takes about {rough(lives_to_settle)} lives to settle, and the run "
        f"had {lives_run:,}. So it shows the line's early years, not the long-run g that `evaluate` gives."
    ]
