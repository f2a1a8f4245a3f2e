"""What the paper says of its examples, each tested on the computed points.

An increment is the rise of g from one value of the varied price to the next.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.costs import SAME_COST
from ..sweep.points import Point

# How the paper's loose words are read here.
_NEAR = 0.1  # "near": within this share
_FAR_MORE = 10  # "far more": this many times
_FIRST_HIGH_LEVEL = 3  # "low buffer levels": 0 to 2, of 0 to 4
_HALF_A_PRINTED_DIGIT = 5e-5

_Check = tuple[bool, str]  # whether a claim holds, and the evidence


@dataclass(frozen=True)
class PaperClaim:
    example: int | None  # None for all twelve
    claim: str
    holds: bool
    evidence: str


class _PriceSeries:
    """One example's points, by the rising value of its price, and what can be asked of them."""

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

    def limits_rise(self) -> _Check:
        moves = np.diff(self.limits, axis=0)
        return moves.min() >= 0 and moves.max() > 0, self.first_to_last

    def limits_fall(self) -> _Check:
        moves = np.diff(self.limits, axis=0)
        return moves.max() <= 0 and moves.min() < 0, self.first_to_last

    def low_limits_rise(self) -> _Check:
        """And no others do."""
        rise, evidence = self.limits_rise()
        high_ones_move = np.diff(self.all_limits[:, _FIRST_HIGH_LEVEL:], axis=0).any()
        return rise and not high_ones_move, evidence

    def policy_stays(self) -> _Check:
        return all(point.acts_like(self.points[0]) for point in self.points), self.first_to_last

    def increments_near(self, size: float) -> _Check:
        median = float(np.median(self.increments))
        extremes = f"from {self.increments.min():.4f} to {self.increments.max():.4f}"
        return abs(median - size) <= _NEAR * size, f"median {median:.4f}, {extremes}"

    def increments_under(self, bound: float) -> _Check:
        largest = float(self.increments.max())
        return largest < bound, f"at most {largest:.4f}"

    def increments_shrink(self, in_steps: bool) -> _Check:
        drops = -np.diff(self.increments)
        shrink = drops.min() >= -self.rounding and drops.max() > self.rounding
        level = int(np.count_nonzero(np.abs(drops) <= self.rounding))
        ends = f"from {self.increments[0]:.4f} to {self.increments[-1]:.4f}"
        return shrink and (level > 0 or not in_steps), f"{ends}, and level in {level} of {drops.size} steps"

    def moves_far_more_than(self, other: "_PriceSeries") -> _Check:
        move = float(self.increments.sum())
        other_move = float(other.increments.sum())
        return move > _FAR_MORE * other_move, f"by {move:.4f} against {other_move:.4f}"

    def constant_at(self, size: float, start: float, end: float) -> _Check:
        found_size, found_end = self._level_stretch(start)
        holds = abs(found_size - size) < _HALF_A_PRINTED_DIGIT and found_end >= end
        return holds, f"{found_size:.4f} from {start:g} to {found_end:g}"

    def constant_from(self, start: float) -> _Check:
        size, end = self._level_stretch(start)
        if end == self.prices[-1]:
            return True, f"{size:.4f} up to {end:g}"
        at_once = self.all_limits[self.prices > end][0, 0] == 0
        why = "ordering at once, with a new machine and an empty buffer," if at_once else "another policy"
        return False, f"{size:.4f} only up to {end:g}; past that, {why} is cheaper"

    def _level_stretch(self, start: float) -> tuple[float, float]:
        """The increment after the price `start`, and the price up to which it stays the same."""
        first = int(np.searchsorted(self.prices, start))
        size = float(self.increments[first])
        last = first
        while last < len(self.increments) and abs(self.increments[last] - size) <= self.rounding:
            last += 1
        return size, float(self.prices[last])


def check_claims(examples: Mapping[int, tuple[str, Sequence[Point]]]) -> list[PaperClaim]:
    """`examples` has each one's varied key and points, by its number."""
    series = {number: _PriceSeries(key, points) for number, (key, points) in examples.items()}
    every = list(series.values())
    claims = [
        (1, "Limits fall as the corrective rate rises", series[1].limits_fall()),
        (1, "Increments are near 0.066", series[1].increments_near(0.066)),
        (2, "Limits rise with the preventive rate", series[2].limits_rise()),
        (3, "Increments shrink in steps", series[3].increments_shrink(in_steps=True)),
        (4, "Increments shrink in steps", series[4].increments_shrink(in_steps=True)),
        (5, "The urgent order's cost does not change the policy", series[5].policy_stays()),
        (6, "Limits rise with the general order's cost", series[6].limits_rise()),
        (6, "g moves far more than in example 5", series[6].moves_far_more_than(series[5])),
        (7, "Increments stay under 0.0065", series[7].increments_under(0.0065)),
        (8, "Increments shrink", series[8].increments_shrink(in_steps=False)),
        (9, "Limits fall as the holding cost rises", series[9].limits_fall()),
        (10, "Increments are constant from h = 1.6", series[10].constant_from(1.6)),
        (11, "Limits rise with the shortage cost, at low buffer levels only", series[11].low_limits_rise()),
        (12, "The increment is 0.0935 for c from about 7 to 49", series[12].constant_at(0.0935, 7, 49)),
        (None, "Limits do not rise with the buffer level", _never_rise_with_level(every)),
        (None, "Control limits are optimal among all order tables", _no_table_is_cheaper(every)),
    ]
    return [PaperClaim(number, claim, bool(holds), evidence) for number, claim, (holds, evidence) in claims]


def _never_rise_with_level(every: Sequence[_PriceSeries]) -> _Check:
    limits = np.concatenate([series.limits for series in every])
    rising = int(np.count_nonzero((np.diff(limits, axis=1) > 0).any(axis=1)))
    return rising == 0, f"they rise at {rising} of {len(limits)} points"


def _no_table_is_cheaper(every: Sequence[_PriceSeries]) -> _Check:
    points = [point for series in every for point in series.points]
    beaten = sum(point.g != point.optimal_g for point in points)
    return beaten == 0, f"a table is cheaper at {beaten} of {len(points)} points"
