"""What the paper says of its examples, each tested on the computed points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats, Ints
from ..sweep.points import Point

_EQUAL = 1e-9


@dataclass(frozen=True)
class PaperClaim:
    example: int | None  # None for all twelve
    claim: str
    holds: bool
    evidence: str


class _Series:
    def __init__(self, points: Sequence[Point], key: str) -> None:
        self.points = points
        self.x: Floats = np.array([point.values[key] for point in points])
        self.increments: Floats = np.diff([point.g for point in points])
        self.all_limits: Ints = np.array([point.control_limits for point in points])
        # With an empty buffer the machine is new, so that limit is a matter of convention.
        self.limits: Ints = self.all_limits[:, min(1, self.all_limits.shape[1] - 1) :]

    def limits_move(self, direction: int) -> tuple[bool, str]:
        moves = direction * np.diff(self.limits, axis=0)
        return bool((moves >= 0).all() and moves.any()), self.ends()

    def ends(self) -> str:
        return f"from {self.points[0].policy_text} to {self.points[-1].policy_text}"

    def shrinks(self, in_steps: bool) -> tuple[bool, str]:
        drops = -np.diff(self.increments)
        level = int((np.abs(drops) <= _EQUAL).sum())
        holds = (drops >= -_EQUAL).all() and (drops > _EQUAL).any() and (level > 0 or not in_steps)
        ends = f"from {self.increments[0]:.4f} to {self.increments[-1]:.4f}"
        return bool(holds), f"{ends}, and level in {level} of {drops.size} steps"

    def level_stretch(self, start: float) -> tuple[float, float]:
        """The increment after `start`, and the value up to which it stays the same."""
        first = int(np.searchsorted(self.x, start - _EQUAL))
        same = np.abs(self.increments[first:] - self.increments[first]) <= _EQUAL
        return float(self.increments[first]), float(self.x[first + np.append(same, False).argmin()])


def check_claims(examples: Mapping[int, tuple[str, Sequence[Point]]]) -> list[PaperClaim]:
    """`examples` has each one's varied key and points, by its number."""
    series = {number: _Series(points, key) for number, (key, points) in examples.items()}
    return [PaperClaim(number, claim, *outcome) for number, claim, outcome in _claims(series)]


def _claims(series: Mapping[int, _Series]) -> Iterator[tuple[int | None, str, tuple[bool, str]]]:
    yield 1, "Limits fall as the corrective rate rises", series[1].limits_move(-1)
    middle = float(np.median(series[1].increments))
    low, high = series[1].increments.min(), series[1].increments.max()
    yield (
        1,
        "Increments are near 0.066",
        (abs(middle / 0.066 - 1) <= 0.1, f"median {middle:.4f}, from {low:.4f} to {high:.4f}"),
    )
    yield 2, "Limits rise with the preventive rate", series[2].limits_move(+1)
    yield 3, "Increments shrink in steps", series[3].shrinks(in_steps=True)
    yield 4, "Increments shrink in steps", series[4].shrinks(in_steps=True)
    unchanged = all(point.acts_like(series[5].points[0]) for point in series[5].points)
    yield 5, "The urgent order's cost does not change the policy", (unchanged, series[5].ends())
    yield 6, "Limits rise with the general order's cost", series[6].limits_move(+1)
    general, urgent = (float(series[number].increments.sum()) for number in (6, 5))
    yield (
        6,
        "g moves far more than in example 5",
        (general > 10 * urgent, f"by {general:.4f} against {urgent:.4f}"),
    )
    largest = float(series[7].increments.max())
    yield 7, "Increments stay under 0.0065", (largest < 0.0065, f"at most {largest:.4f}")
    yield 8, "Increments shrink", series[8].shrinks(in_steps=False)
    yield 9, "Limits fall as the holding cost rises", series[9].limits_move(-1)
    yield 10, "Increments are constant from h = 1.6", _constant_to_the_end(series[10], 1.6)
    rises, ends = series[11].limits_move(+1)
    high_levels_stay = not np.diff(series[11].all_limits[:, 3:], axis=0).any()
    yield (
        11,
        "Limits rise with the shortage cost, at low buffer levels only",
        (rises and high_levels_stay, ends),
    )
    size, end = series[12].level_stretch(7)
    yield (
        12,
        "The increment is 0.0935 for c from about 7 to 49",
        (abs(size - 0.0935) < 5e-5 and end >= 49, f"{size:.4f} from 7 to {end:g}"),
    )

    points = [point for each in series.values() for point in each.points]
    rising = sum(int((np.diff(each.limits, axis=1) > 0).any(axis=1).sum()) for each in series.values())
    yield (
        None,
        "Limits do not rise with the buffer level",
        (rising == 0, f"they rise at {rising} of {len(points)} points"),
    )
    beaten = sum(point.g != point.optimal_g for point in points)
    yield (
        None,
        "Control limits are optimal among all order tables",
        (beaten == 0, f"a table is cheaper at {beaten} of {len(points)} points"),
    )


def _constant_to_the_end(series: _Series, start: float) -> tuple[bool, str]:
    size, end = series.level_stretch(start)
    if end == series.x[-1]:
        return True, f"{size:.4f} up to {end:g}"
    at_once = series.all_limits[series.x > end][0, 0] == 0
    why = "ordering at once, with a new machine and an empty buffer," if at_once else "another policy"
    return False, f"{size:.4f} only up to {end:g}; past that, {why} is cheaper"
