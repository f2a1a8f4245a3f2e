"""Subtracting the luck: each column of the tally is regressed on the controls, whose means are 0.

A batch is corrected with coefficients that were learnt from earlier batches only. Its correction then has
mean 0 whatever those coefficients are, and what is left of its error shows in its own residual (Henderson and
Glynn, Mathematics of Operations Research 27, 2002). The first batches only teach.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Floats
from ...model.scenario import Scenario
from ..tally import Column, Control

# With k controls, coefficients from n batches add k / (n - k) to the variance, so teach with three times the
# usual 40. As many are kept to be corrected.
FEWEST_TEACHING_BATCHES = 128
# Teaching with a share s of the run costs s of it, and adds about k / (s n). For k = 40 and some 1,500
# batches, with coefficients learnt again at each doubling, the sum is least near an eighth.
TEACHING_SHARE = 1 / 8
# A control whose rare jumps have not been seen is only the time for which they were due. It would get a huge
# coefficient as a stand-in for that time, and bias the estimate. Two signs give it away.
# Its sum of squares, in full jumps, counts the jumps seen. One may be a fluke, so ask for two.
_FEWEST_JUMPS = 2
# And it does not average 0. A sound control lies beyond this many standard errors once in 16,000.
_MOST_ERRORS_FROM_ZERO = 4.0
# A control is a mere sum of earlier ones if they leave less than this share of its sum of squares.
_LEAST_NEW_SHARE = 1e-9
# A column is corrected only once this many batches have fed it: its mean is then three errors above 0.
_FEWEST_FED_BATCHES = 10


@dataclass(frozen=True)
class Corrected:
    """The later batches, less their luck."""

    rows: Floats  # [batch, column]
    coefficients: Floats  # [control, column]: the last that were learnt


def jumps_of(controls: Sequence[Control], scenario: Scenario) -> Floats:
    """One full jump of each control: a change of wear, or a duration's usual distance from its mean."""
    laws = scenario.laws
    return np.array([1.0 if each.law is None else max(1.0, laws[each.law].sd_periods) for each in controls])


def subtract_luck(rows: Floats, luck: Floats, jumps: Floats) -> Corrected | None:
    """None if there are no controls, or too few batches to learn from.

    `jumps` has the size of one full jump of each control.
    """
    starts = _stage_starts(rows[:, Column.LIVES])
    if not (starts and luck.shape[1]):
        return None
    corrected = rows.copy()
    for start, end in itertools.pairwise([*starts, len(rows)]):
        coefficients = _learn(rows[:start], luck[:start], jumps)
        corrected[start:end] -= _product(luck[start:end].T, coefficients)
    return Corrected(corrected[starts[0] :], coefficients)


def _stage_starts(lives: Floats) -> list[int]:
    """The batches at which the coefficients are learnt: at the end of teaching, and at each doubling."""
    lives_so_far = np.cumsum(lives)
    first = int(np.searchsorted(lives_so_far, TEACHING_SHARE * lives_so_far[-1]))
    start = max(first, FEWEST_TEACHING_BATCHES)
    starts = []
    while len(lives) - start >= FEWEST_TEACHING_BATCHES:
        starts.append(start)
        start = int(np.searchsorted(lives_so_far, 2 * lives_so_far[start - 1])) + 1
    return starts


def _learn(rows: Floats, luck: Floats, jumps: Floats) -> Floats:
    """[control, column], by least squares beside the number of lives, which stands for a column's mean."""
    lives = rows[:, Column.LIVES]
    weights = lives[:, None] ** -0.5  # A batch's variance grows with its lives.
    causes = np.column_stack([luck, lives]) * weights
    sizes = np.sqrt((causes**2).sum(axis=0))
    sizes[sizes == 0] = 1
    causes /= sizes
    products = _product(causes, causes)
    jumps_seen = ((luck / jumps) ** 2).sum(axis=0)
    controls = np.array(_usable_controls(products, jumps_seen, len(rows)), dtype=np.intp)
    used = np.append(controls, -1)

    fed = np.count_nonzero(rows, axis=0) >= _FEWEST_FED_BATCHES
    # Taking out each column's mean first keeps the digits of a small spread on a large cost.
    surplus = rows[:, fed] - np.outer(lives, rows[:, fed].sum(axis=0) / lives.sum())
    fitted = np.linalg.solve(products[np.ix_(used, used)], _product(causes[:, used], surplus * weights))
    coefficients = np.zeros((luck.shape[1], rows.shape[1]))
    coefficients[np.ix_(controls, np.flatnonzero(fed))] = fitted[:-1] / sizes[controls, None]
    return coefficients


def _usable_controls(products: Floats, jumps_seen: Floats, batches: int) -> list[int]:
    """Those that add something to the ones before them, and whose addition has been seen to jump.

    `products` holds the inner products of the controls and, last, of the lives, each scaled to length 1. Each
    control that is taken is swept out of the rest, as in Gram and Schmidt's method.
    """
    left = products.copy()
    usable: list[int] = []
    for control in range(len(left) - 1):
        new_share = left[control, control]
        if new_share < _LEAST_NEW_SHARE or new_share * jumps_seen[control] < _FEWEST_JUMPS:
            continue
        # Student's t for a mean of 0 follows from the correlation r with the lives: t^2 = n r^2 / (1 - r^2).
        r_squared = left[control, -1] ** 2 / (new_share * left[-1, -1])
        if (batches - len(usable)) * r_squared > _MOST_ERRORS_FROM_ZERO**2 * (1 - r_squared):
            continue
        usable.append(control)
        left -= np.outer(left[control], left[control]) / new_share
    return usable


def _product(first: Floats, second: Floats) -> Floats:
    """first' second. einsum keeps to one thread and one order of adding, where a matrix product may not."""
    return np.asarray(np.einsum("ki,kj->ij", first, second))
