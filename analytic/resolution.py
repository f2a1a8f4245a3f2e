"""Whether the period is short enough for a line that is written in a plant's own figures."""

import math
from collections.abc import Iterator
from contextlib import suppress

from ..model.errors import InputError, warn
from ..model.laws.rounded_up import RoundedUp
from ..model.scenario import Scenario, as_written, can_change_its_period
from ..model.sections import LAW_KEYS
from .iteration import least_cost_tables
from .problem import Problem

_PERIODS = ("1w", "1d", "8h", "4h", "2h", "1h", "30min", "15min", "5min", "1min", "10s", "1s")
# A cost moves about in proportion to the times behind it, so less rounding than this is not worth a solve.
_HARMLESS_ROUNDING = 0.02
# A period that leaves a third of the rounding shows about two thirds of its effect: 2% shown is 3% in all.
_ROUNDING_LEFT = 1 / 3
_MOST_MOVE = 0.02
# Where no other period can be tried, only rounding that no plant would accept gets a warning.
_GROSS_ROUNDING = 0.25


def warn_of_a_coarse_period(line: Scenario) -> None:
    if warning := coarse_period_warning(line):
        warn(warning)


def coarse_period_warning(line: Scenario) -> str | None:
    """If rounding moves the least g by more than about 3%, say so, and name a period that would do."""
    if not as_written(line) or line.units.period is None:
        return None
    share, key = max(_roundings(line))
    if share <= _HARMLESS_ROUNDING:
        return None
    coarse = f"A period of {line.units.period} is coarse for {key}"
    finer = _finer(line) if can_change_its_period(line) else None
    if finer is None:
        if share <= _GROSS_ROUNDING:
            return None
        return (
            f"{coarse}: rounding changes it by {share:.0%}. Write every time and rate with its unit, "
            "and shorten units.period."
        )
    costs = [_yearly_cost(line), _yearly_cost(finer)]
    if _are_alike(*costs):
        return None
    while (next_finer := _finer(finer)) is not None:
        costs.append(_yearly_cost(next_finer))
        if _are_alike(*costs[-2:]):
            break
        finer = next_finer
    return (
        f"{coarse}: rounding moves the cost by about {abs(costs[0] / costs[-1] - 1):.0%}. "
        f'Set units.period = "{finer.units.period}"; no other figure need change.'
    )


def _roundings(line: Scenario) -> Iterator[tuple[float, str]]:
    """The share by which whole periods change each time that was written with a unit, and its key."""
    yield 0.0, ""
    for key, written in as_written(line).items():
        if key == "machine.mean_stays":  # A change of state is seen half a period late.
            yield 0.5 / min(map(line.units.periods_in, written)), key
        elif key in (*LAW_KEYS.values(), "machine.life", "inspection.every"):
            value = line.value_at(key)
            if isinstance(value, RoundedUp):
                yield value.mean_periods / value.unrounded_mean - 1, key
            elif isinstance(written, str) and (exact := line.units.periods_in(written)):
                yield abs(getattr(value, "periods", value) / exact - 1), key


def _finer(line: Scenario) -> Scenario | None:
    """The line at a period with far less rounding. None if it has little, or no such line can be had."""
    share, _ = max(_roundings(line))
    if share <= _HARMLESS_ROUNDING:
        return None
    for period in _PERIODS:
        if line.units.periods_in(period) < 1:
            with suppress(InputError):  # It is past a limit of size, or a listed time is not whole.
                finer = line.replace({"units.period": period})
                if max(_roundings(finer))[0] <= max(_HARMLESS_ROUNDING, _ROUNDING_LEFT * share):
                    return finer
    return None


def _yearly_cost(line: Scenario) -> float:
    return least_cost_tables(Problem(line))[0].g / line.units.per_period(1, "year")


def _are_alike(cost: float, other: float) -> bool:
    return other == 0 or math.isclose(cost, other, rel_tol=_MOST_MOVE)
