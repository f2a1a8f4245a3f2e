"""What the paper says of its examples, each tested on the computed points.

An increment is the rise of g from one value of the varied price to the next.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.costs import SAME_COST
from ..sweep.points import Point

# How the paper's loose words are read here.
_NEAR = 0.1  # "near": within this share
_FAR_MORE = 10  # "far more": this many times
_FIRST_HIGH_LEVEL = 3  # "low buffer levels": 0 to 2, of 0 to 4
_HALF_A_PRINTED_DIGIT = 5e-5


@dataclass(frozen=True)
class PaperClaim:
    example: int | None  # None for all twelve
    claim: str
    holds: bool
    evidence: str


class _Check(NamedTuple):
    holds: bool
    evidence: str


class _PriceSeries:
    """One example's points, by the rising value of its price."""

    def __init__(self, key: str, points: Sequence[Point]) -> None:
        self.points = points
        self.prices: Floats = np.array([point.values[key] for point in points])
        self.increments: Floats = np.diff([point.g for point in points])
        # A difference of two increments holds four values of g.
        self.rounding = 4 * SAME_COST * max(abs(point.g) for point in points)
        self.all_limits: Ints = np.array([point.control_limits for point in points])  # [point, level]
        # With an empty buffer the machine is new, so that limit is a matter of convention.
        has_buffer = self.all_limits.shape[1] > 1
        self.limits: Ints = self.all_limits[:, 1:] if has_buffer else self.all_limits
        self.first_to_last = f"from {points[0].policy_text} to {points[-1].policy_text}"

    def level_stretch(self, start: float) -> tuple[float, float]:
        """The increment after the price `start`, and the price up to which it stays the same."""
        first = int(np.searchsorted(self.prices, start))
        last = first
        while (
            last < len(self.increments)
            and abs(self.increments[last] - self.increments[first]) <= self.rounding
        ):
            last += 1
        return float(self.increments[first]), float(self.prices[last])


def check_claims(examples: Mapping[int, tuple[str, Sequence[Point]]]) -> list[PaperClaim]:
    """`examples` has each one's varied key and points, by its number."""
    series = {number: _PriceSeries(key, points) for number, (key, points) in examples.items()}
    every = list(series.values())
    claims = [
        (1, "Limits fall as the corrective rate rises", _limits_fall(series[1])),
        (1, "Increments are near 0.066", _increments_near(series[1], 0.066)),
        (2, "Limits rise with the preventive rate", _limits_rise(series[2])),
        (3, "Increments shrink in steps", _increments_shrink(series[3], in_steps=True)),
        (4, "Increments shrink in steps", _increments_shrink(series[4], in_steps=True)),
        (5, "The urgent order's cost does not change the policy", _policy_stays(series[5])),
        (6, "Limits rise with the general order's cost", _limits_rise(series[6])),
        (6, "g moves far more than in example 5", _moves_far_more(series[6], series[5])),
        (7, "Increments stay under 0.0065", _increments_under(series[7], 0.0065)),
        (8, "Increments shrink", _increments_shrink(series[8], in_steps=False)),
        (9, "Limits fall as the holding cost rises", _limits_fall(series[9])),
        (10, "Increments are constant from h = 1.6", _constant_to_the_end(series[10], 1.6)),
        (
            11,
            "Limits rise with the shortage cost, at low buffer levels only",
            _only_low_limits_rise(series[11]),
        ),
        (
            12,
            "The increment is 0.0935 for c from about 7 to 49",
            _constant_between(series[12], 0.0935, 7, 49),
        ),
        (None, "Limits do not rise with the buffer level", _never_rise_with_level(every)),
        (None, "Control limits are optimal among all order tables", _no_table_is_cheaper(every)),
    ]
    return [PaperClaim(number, claim, bool(check.holds), check.evidence) for number, claim, check in claims]


def _limits_rise(series: _PriceSeries) -> _Check:
    moves = np.diff(series.limits, axis=0)
    return _Check(moves.min() >= 0 and moves.max() > 0, series.first_to_last)


def _limits_fall(series: _PriceSeries) -> _Check:
    moves = np.diff(series.limits, axis=0)
    return _Check(moves.max() <= 0 and moves.min() < 0, series.first_to_last)


def _only_low_limits_rise(series: _PriceSeries) -> _Check:
    high_ones_move = np.diff(series.all_limits[:, _FIRST_HIGH_LEVEL:], axis=0).any()
    return _Check(_limits_rise(series).holds and not high_ones_move, series.first_to_last)


def _policy_stays(series: _PriceSeries) -> _Check:
    return _Check(all(point.acts_like(series.points[0]) for point in series.points), series.first_to_last)


def _increments_near(series: _PriceSeries, size: float) -> _Check:
    median = float(np.median(series.increments))
    extremes = f"from {series.increments.min():.4f} to {series.increments.max():.4f}"
    return _Check(abs(median - size) <= _NEAR * size, f"median {median:.4f}, {extremes}")


def _increments_under(series: _PriceSeries, bound: float) -> _Check:
    largest = float(series.increments.max())
    return _Check(largest < bound, f"at most {largest:.4f}")


def _increments_shrink(series: _PriceSeries, in_steps: bool) -> _Check:
    drops = -np.diff(series.increments)
    shrink = drops.min() >= -series.rounding and drops.max() > series.rounding
    level = int(np.count_nonzero(np.abs(drops) <= series.rounding))
    ends = f"from {series.increments[0]:.4f} to {series.increments[-1]:.4f}"
    return _Check(
        shrink and (level > 0 or not in_steps), f"{ends}, and level in {level} of {drops.size} steps"
    )


def _moves_far_more(series: _PriceSeries, other: _PriceSeries) -> _Check:
    move = float(series.increments.sum())
    other_move = float(other.increments.sum())
    return _Check(move > _FAR_MORE * other_move, f"by {move:.4f} against {other_move:.4f}")


def _constant_between(series: _PriceSeries, size: float, start: float, end: float) -> _Check:
    found_size, found_end = series.level_stretch(start)
    holds = abs(found_size - size) < _HALF_A_PRINTED_DIGIT and found_end >= end
    return _Check(holds, f"{found_size:.4f} from {start:g} to {found_end:g}")


def _constant_to_the_end(series: _PriceSeries, start: float) -> _Check:
    size, end = series.level_stretch(start)
    if end == series.prices[-1]:
        return _Check(True, f"{size:.4f} up to {end:g}")
    next_limits = series.all_limits[series.prices > end][0]
    why = (
        "ordering at once, with a new machine and an empty buffer,"
        if next_limits[0] == 0
        else "another policy"
    )
    return _Check(False, f"{size:.4f} only up to {end:g}; past that, {why} is cheaper")


def _never_rise_with_level(every: Sequence[_PriceSeries]) -> _Check:
    limits = np.concatenate([series.limits for series in every])
    rising = int(np.count_nonzero((np.diff(limits, axis=1) > 0).any(axis=1)))
    return _Check(rising == 0, f"they rise at {rising} of {len(limits)} points")


def _no_table_is_cheaper(every: Sequence[_PriceSeries]) -> _Check:
    points = [point for series in every for point in series.points]
    beaten = sum(point.g != point.optimal_g for point in points)
    return _Check(beaten == 0, f"a table is cheaper at {beaten} of {len(points)} points")
