"""Laws of a chosen shape whose mean, after rounding to whole periods, is a given one."""

import math
from collections import defaultdict
from collections.abc import Callable

from scipy import optimize, special

from ...model.errors import InputError
from ...model.laws import Discrete, Fixed, Gamma, Geometric, Law, Lognormal, Weibull

FAMILIES = ("regular", "weibull", "gamma", "lognormal", "rare-delay")
_RARE = 0.25  # the most that a long delay's chance may be
_CONTINUOUS_SPREADS = (1e-3, 300.0)  # before rounding


class NoSuchLaw(Exception):
    """The message says why."""


def spread_of(law: Law) -> float:
    """The coefficient of variation after rounding."""
    return law.sd_periods / law.mean_periods if law.mean_periods else 0.0


def reshaped(family: str, mean: float, spread: float, shortest: int) -> Law:
    """A law of this family. `spread` is its coefficient of variation after rounding, which a regular law
    ignores, and a rare delay meets as nearly as whole periods allow."""
    if family == "regular":
        return _split_to_whole({mean: 1.0})
    floor = shortest if family == "rare-delay" else 1
    if mean <= floor + 1e-9:
        raise NoSuchLaw(f"a mean of {mean:.3g} leaves no room for this shape")
    least = spread_of(_split_to_whole({mean: 1.0}))
    if spread <= least:
        raise NoSuchLaw(f"whole periods with a mean of {mean:.3g} have a spread of at least {least:.3g}")
    try:
        return (
            _rare_delay(mean, spread, shortest)
            if family == "rare-delay"
            else _continuous(family, mean, spread)
        )
    except InputError:
        raise NoSuchLaw(f"a mean of {mean:.3g} with this spread is past the limits of a law") from None


def rescaled(law: Law, factor: float, shortest: int) -> Law:
    """The same kind of law, with `factor` times the mean."""
    mean = law.mean_periods * factor
    if mean < (shortest if isinstance(law, Fixed | Discrete) else 1):
        raise NoSuchLaw(f"this law cannot have a mean of {mean:.3g}, under 1 period")
    try:
        match law:
            case Geometric():
                return Geometric(mean=mean)
            case Fixed():
                return _split_to_whole({mean: 1.0})
            case Discrete():
                return _scaled_table(law, factor, shortest)
            case Weibull():
                return _with_mean(lambda size: _weibull(size, law.shape), mean)
            case Gamma() | Lognormal():
                return _with_mean(lambda size: type(law)(mean=size, sd=size * law.sd / law.mean), mean)
    except InputError:
        raise NoSuchLaw(f"a mean of {mean:.6g} is past the limits of this law") from None
    raise NoSuchLaw("a scipy.stats law cannot be scaled here; give the scaled one with `against`")


def _split_to_whole(chances: dict[float, float]) -> Law:
    """Each duration's chance is shared between the two whole numbers around it, which keeps the mean."""
    table: dict[int, float] = defaultdict(float)
    for periods, chance in chances.items():
        below = math.floor(periods + 1e-12)
        table[below] += chance * (1 - max(0.0, periods - below))
        if periods - below > 1e-12:
            table[below + 1] += chance * (periods - below)
    if len(table) == 1:
        return Fixed(periods=min(table))
    return Discrete(periods=tuple(table), probabilities=tuple(table.values()))


def _scaled_table(law: Discrete, factor: float, shortest: int) -> Law:
    # Shrinking is toward the shortest duration allowed, so that none falls below it.
    anchor = shortest if factor < 1 else 0
    stretch = (law.mean_periods * factor - anchor) / ((law.mean_periods - anchor) or 1)
    chances: dict[float, float] = defaultdict(float)
    for periods, chance in zip(law.periods, law.probabilities, strict=True):
        chances[anchor + (periods - anchor) * stretch] += chance
    return _split_to_whole(chances)


def _rare_delay(mean: float, spread: float, shortest: int) -> Law:
    quick = max(shortest if mean <= 1 else 1, math.floor(0.75 * mean))
    slow = round(mean + (spread * mean) ** 2 / (mean - quick))
    if mean - quick > _RARE * (slow - quick):
        raise NoSuchLaw(f"at a mean of {mean:.3g}, this spread is too small for the delay to be rare")
    chance = (mean - quick) / (slow - quick)
    return Discrete(periods=(quick, slow), probabilities=(1 - chance, chance))


def _continuous(family: str, mean: float, spread: float) -> Law:
    def law_at(log_spread: float) -> Law:
        wide = math.exp(log_spread)
        if family == "weibull":
            shape = _weibull_shape(wide)
            return _with_mean(lambda size: _weibull(size, shape), mean)
        kind = Gamma if family == "gamma" else Lognormal
        return _with_mean(lambda size: kind(mean=size, sd=size * wide), mean)

    try:
        low, high = map(math.log, _CONTINUOUS_SPREADS)
        return law_at(optimize.brentq(lambda x: spread_of(law_at(x)) - spread, low, high, xtol=1e-7))
    except ValueError:
        raise NoSuchLaw(f"no {family} law with a mean of {mean:.3g} has this spread") from None


def _with_mean(law_of_size: Callable[[float], Law], mean: float) -> Law:
    """Rounding up adds between 0 and 1 period, which brackets the mean before rounding."""
    if mean <= 1 + 1e-6:
        raise NoSuchLaw("a law that is rounded up has a mean above 1 period")
    size = optimize.brentq(lambda size: law_of_size(size).mean_periods - mean, mean - 1, mean, xtol=1e-14)
    return law_of_size(size)


def _weibull(mean: float, shape: float) -> Weibull:
    return Weibull(shape=shape, scale=mean / math.gamma(1 + 1 / shape))


def _weibull_shape(spread: float) -> float:
    def gap(shape: float) -> float:
        return float(
            special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape) - math.log1p(spread**2)
        )

    return float(optimize.brentq(gap, 0.05, 1e4))
