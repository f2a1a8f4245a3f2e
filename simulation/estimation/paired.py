"""The difference in g between two policies whose batches met the same luck.

Each batch has a share in the error of each estimate. The two shares of a batch subtract, and their
differences are independent from batch to batch.
"""

import math
from dataclasses import replace

import numpy as np

from ...model.arrays import Floats
from ...model.costs import SAME_COST
from ..tally import Column
from .allowance import tolerance
from .appraisal import Appraisal
from .estimates import SharpEstimates
from .intervals import FEWEST_CYCLES, Estimate, errors_of, linearised, most_skew
from .quantities import costs_in


def paired_difference(first: Appraisal, other: Appraisal, alpha: float) -> Estimate:
    """The g of `other` less that of `first`: with the luck subtracted, where that is sound and narrower."""
    plain = _plain_difference(first, other, alpha)
    if not (plain.reliable and first.sharp and other.sharp):
        return plain
    sharp = _sharp_difference(first.sharp, other.sharp, alpha)
    return sharp if sharp.half_width < plain.half_width else plain


def unpaired_difference(first: Appraisal, other: Appraisal) -> Estimate:
    """The same for two runs that share no luck."""
    return Estimate(
        mean=other.g.mean - first.g.mean,
        half_width=math.hypot(first.g.half_width, other.g.half_width),
        standard_error=math.hypot(first.g.standard_error, other.g.standard_error),
        reliable=first.g.reliable and other.g.reliable,
    )


def _sharp_difference(first: SharpEstimates, other: SharpEstimates, alpha: float) -> Estimate:
    batches = min(len(first.rows), len(other.rows))
    found = _difference(first.rows[-batches:], other.rows[-batches:], alpha)
    # As for one policy, what the run has not met counts too, and must not outweigh the spread.
    unseen = float(first.unseen[0] + other.unseen[0])
    if found.reliable and unseen < found.half_width:
        return replace(found, half_width=float(tolerance(found.half_width, unseen)))
    # However the two errors go together, that of their difference is no more than their sum.
    one, two = first.estimates["g"], other.estimates["g"]
    return Estimate(
        mean=two.mean - one.mean,
        half_width=one.half_width + two.half_width,
        standard_error=one.standard_error + two.standard_error,
        reliable=True,
    )


def _plain_difference(first: Appraisal, other: Appraisal, alpha: float) -> Estimate:
    first_rows, other_rows = first.tally.rows, other.tally.rows
    found = _difference(first_rows, other_rows, alpha)
    # Policies that part only in a rare state give the same in most batches. Only the rest are a sample.
    same_cost = np.isclose(costs_in(first_rows), costs_in(other_rows), rtol=SAME_COST, atol=0)
    same_time = first_rows[:, Column.PERIODS] == other_rows[:, Column.PERIODS]
    differing = np.count_nonzero(~(same_cost & same_time))
    is_a_sample = differing >= FEWEST_CYCLES or found.standard_error == 0
    error = np.array([found.standard_error])
    both_hold = all(
        each.plain.reliable[0] and each.plain.rare_skew_at(error)[0] <= most_skew(alpha)
        for each in (first, other)
    )
    return replace(found, reliable=bool(found.reliable and is_a_sample and both_hold))


def _difference(first: Floats, other: Floats, alpha: float) -> Estimate:
    """From the two policies' rows. It is reliable as far as its own skew can tell."""
    costs = np.column_stack([costs_in(first), costs_in(other)])
    periods = np.column_stack([first[:, Column.PERIODS], other[:, Column.PERIODS]])
    means, shares = linearised(costs, periods)
    errors = errors_of(np.diff(shares), first[:, Column.LIVES], np.abs(means).max(keepdims=True))
    return Estimate(
        mean=float(means[1] - means[0]),
        half_width=float(errors.half_widths(alpha, errors.skew)[0]),
        standard_error=float(errors.standard[0]),
        reliable=bool(errors.skew[0] <= most_skew(alpha)),
    )
