"""Laws of a chosen shape whose mean, after rounding to whole periods, is a given one.

A law's spread is its coefficient of variation: its standard deviation over its mean.
"""

import math
from collections import defaultdict
from collections.abc import Callable

from scipy import optimize, special

from ...model.errors import InputError, option
from ...model.laws import LAWS
from ...model.laws.law import Law
from ...model.laws.rounded_up import Gamma, Lognormal, RoundedUp, Weibull
from ...model.laws.whole import Discrete, Fixed, Geometric

FAMILIES = ("regular", "weibull", "gamma", "lognormal", "rare-delay")

# In a rare delay, the usual duration is this share of the mean, and the delay has at most this chance.
_USUAL_SHARE = 0.75
_MOST_CHANCE_OF_DELAY = 0.25
# The spreads before rounding among which a law is sought.
_LEAST_SPREAD = 1e-3
_MOST_SPREAD = 300.0
_ROUNDING = 1e-12


class NoSuchLaw(Exception):
    """The message says why."""


def spread_of(law: Law) -> float:
    """The coefficient of variation after rounding."""
    return law.sd_periods / law.mean_periods if law.mean_periods else 0.0


def reshaped(family: str, mean: float, spread: float, shortest: int) -> Law:
    """A law of this family, with no duration under `shortest`.

    A regular law ignores `spread`, and a rare delay meets it as nearly as whole periods allow.
    """
    regular = _in_whole_periods({mean: 1.0})
    if family == "regular":
        return regular
    least_mean = shortest if family == "rare-delay" else 1
    if mean <= least_mean + 1e-9:
        raise NoSuchLaw(f"a mean of {mean:.3g} leaves no room for this shape")
    if spread <= spread_of(regular):
        raise NoSuchLaw(
            f"whole periods with a mean of {mean:.3g} have a spread of at least {spread_of(regular):.3g}"
        )
    try:
        if family == "rare-delay":
            return _rare_delay(mean, spread, shortest)
        return _continuous(family, mean, spread)
    except InputError:
        raise NoSuchLaw(f"a mean of {mean:.3g} with this spread is past the limits of a law") from None


def rescaled(law: Law, factor: float, shortest: int) -> Law:
    """The same kind of law, with `factor` times the mean."""
    mean = law.mean_periods * factor
    least_mean = shortest if isinstance(law, Fixed | Discrete) else 1
    if mean < least_mean:
        raise NoSuchLaw(f"this law cannot have a mean of {mean:.3g}, under 1 period")
    try:
        match law:
            case Geometric():
                return Geometric(mean=mean)
            case Fixed():
                return _in_whole_periods({mean: 1.0})
            case Discrete():
                return _scaled_table(law, factor, shortest)
            case RoundedUp() if law.law in LAWS:
                return _with_rounded_mean(law.stretched_to, mean)
    except InputError:
        raise NoSuchLaw(f"a mean of {mean:.6g} is past the limits of this law") from None
    raise NoSuchLaw(f"this kind of law cannot be scaled here; give the scaled one with {option('against')}")


def _in_whole_periods(chances: dict[float, float]) -> Law:
    """Each duration's chance is shared between the two whole numbers around it, which keeps the mean."""
    table: dict[int, float] = defaultdict(float)
    for periods, chance in chances.items():
        below = math.floor(periods + _ROUNDING)
        fraction = max(0.0, periods - below)
        table[below] += chance * (1 - fraction)
        if fraction > _ROUNDING:
            table[below + 1] += chance * fraction
    if len(table) == 1:
        return Fixed(periods=min(table))
    return Discrete(periods=tuple(table), probabilities=tuple(table.values()))


def _scaled_table(law: Discrete, factor: float, shortest: int) -> Law:
    # Shrinking is toward the shortest duration allowed, so that none falls below it.
    anchor = shortest if factor < 1 else 0
    old_distance = law.mean_periods - anchor
    new_distance = law.mean_periods * factor - anchor
    stretch = new_distance / old_distance if old_distance else 0.0
    chances: dict[float, float] = defaultdict(float)
    for periods, chance in zip(law.periods, law.probabilities, strict=True):
        chances[anchor + (periods - anchor) * stretch] += chance
    return _in_whole_periods(chances)


def _rare_delay(mean: float, spread: float, shortest: int) -> Law:
    usual = shortest if mean <= 1 else max(1, math.floor(_USUAL_SHARE * mean))
    # A law of two values has the variance (mean - usual) * (delayed - mean).
    variance = (spread * mean) ** 2
    delayed = round(mean + variance / (mean - usual))
    if mean - usual > _MOST_CHANCE_OF_DELAY * (delayed - usual):
        raise NoSuchLaw(f"at a mean of {mean:.3g}, this spread is too small for the delay to be rare")
    chance = (mean - usual) / (delayed - usual)
    return Discrete(periods=(usual, delayed), probabilities=(1 - chance, chance))


def _continuous(family: str, mean: float, spread: float) -> Law:
    """Rounding changes the spread, so this seeks the one before rounding, by its logarithm."""

    def law_at(log_spread: float) -> Law:
        unrounded_spread = math.exp(log_spread)
        if family == "weibull":
            shape = _weibull_shape(unrounded_spread)
            return _with_rounded_mean(lambda size: _weibull(size, shape), mean)
        kind = Gamma if family == "gamma" else Lognormal
        return _with_rounded_mean(lambda size: kind(mean=size, sd=size * unrounded_spread), mean)

    def miss(log_spread: float) -> float:
        return spread_of(law_at(log_spread)) - spread

    # Rounding up adds 0 to 1 period, and so changes the standard deviation by at most a half.
    sd = spread * mean
    least = max((sd - 0.5) / mean, _LEAST_SPREAD)
    most = min((sd + 0.5) / (mean - 1), _MOST_SPREAD)
    try:
        return law_at(optimize.brentq(miss, math.log(least), math.log(most), xtol=1e-7))
    except ValueError:
        raise NoSuchLaw(f"no {family} law with a mean of {mean:.3g} has this spread") from None


def _with_rounded_mean(law_of_size: Callable[[float], Law], mean: float) -> Law:
    """A law's size is its mean before rounding up, which is less than the mean by 0 to 1 period."""
    if mean <= 1 + 1e-6:
        raise NoSuchLaw("a law that is rounded up has a mean above 1 period")

    def miss(size: float) -> float:
        return law_of_size(size).mean_periods - mean

    return law_of_size(optimize.brentq(miss, mean - 1, mean, xtol=1e-14))


def _weibull(mean: float, shape: float) -> Weibull:
    return Weibull(shape=shape, scale=mean / math.gamma(1 + 1 / shape))


def _weibull_shape(spread: float) -> float:
    """From 1 + spread^2 = Gamma(1 + 2 / shape) / Gamma(1 + 1 / shape)^2."""

    def miss(shape: float) -> float:
        log_ratio = special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)
        return float(log_ratio - math.log1p(spread**2))

    return float(optimize.brentq(miss, 0.05, 1e4))
