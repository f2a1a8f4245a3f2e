"""The wait for a general order, period by period, for each wear state at ordering.

Wear does not depend on the buffer, so the k-th period of the wait is a few vectors P^k v, each weighted by
a chance that the lead time gives. Once the buffer is sure to be full, periods need not be told apart, and
all the rest are summed into one last row.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, Ints
from ..model.errors import InputError
from ..model.laws import Law
from ..model.scenario import Scenario
from .stoppage import LateOverrun

# Periods of a cycle that may be left out: too few to move g by 1e-9 even at prices of 1e9.
_NEGLIGIBLE = 1e-19
_LONGEST_WAIT = 2**27

# The vectors that are carried through the wait, and the one from which each weighted sum is made.
_WORKING, _PRODUCTION, _PRODUCTION_FULL, _RATE, _FAILED = range(5)
_SOURCES = [_WORKING, _WORKING, _FAILED, _PRODUCTION, _PRODUCTION_FULL, _RATE, _FAILED]


@dataclass(frozen=True)
class Wait:
    """Arrays over [period of the wait, wear state at ordering]."""

    producing: Floats  # the part is still out, and the machine works
    served: Floats  # the part comes, and the machine works
    failed: Floats  # the machine has just failed, and the part did not come earlier
    production: Floats  # the cost of `producing`, if the buffer is not full
    production_full: Floats
    preventive_rate: Floats  # the cost rate of `served`
    failing: Floats  # the machine has just failed, whatever the lead time; lacks the last row
    last_overrun: Floats  # the overrun of the last row's failures


def follow_wait(scenario: Scenario, overrun: LateOverrun) -> Wait:
    law, buffer = scenario.general_order.lead_time, scenario.buffer
    # With its last row cleared, the failed state means "has just failed".
    step = _flushed(scenario.machine.transitions.T.copy())
    step[-1, -1] = 0
    squares = _squares_until_negligible(step, law)
    length = 2 ** (len(squares) - 1)
    head = min(length, -(-buffer.capacity // buffer.fill_rate))

    machine = scenario.machine
    prices = machine.production_cost, machine.production_cost_full, scenario.preventive_rates
    start = np.pad([np.ones(scenario.wear_states), *prices], ((0, 1), (0, 1)))
    start[_FAILED, -1] = 1
    vectors = _powers(start, squares, head + 1)
    rest = _sum_rest(vectors[head], squares, law, overrun, head)[:, :-1]
    producing, served, failed, production, full, rate = (
        np.vstack([vectors[:head, source, :-1] * weights[:, None], last])
        for source, weights, last in zip(_SOURCES, _weights(law, np.arange(head)), rest, strict=False)
    )
    return Wait(producing, served, failed, production, full, rate, vectors[:head, _FAILED, :-1], rest[-1])


def _weights(law: Law, periods: Ints) -> Floats:
    """The lead time's share in the first six arrays of `Wait`."""
    waiting, out = law.survival(periods), law.at_least(periods)
    arrives = np.maximum(out - waiting, 0)
    return np.array([waiting, arrives, out, waiting, waiting, arrives])


def _squares_until_negligible(step: Floats, law: Law) -> list[Floats]:
    """P, P^2, P^4, ... up to a P^K such that the wait hardly ever lasts K periods."""
    squares = [step]
    while True:
        length = 2 ** (len(squares) - 1)
        if squares[-1].sum(axis=0).max() * law.excess(length - 1) < _NEGLIGIBLE:
            return squares
        if length == _LONGEST_WAIT:
            raise InputError(
                f"both the machine and this lead time can last over {_LONGEST_WAIT:,} periods, which is "
                "too long to sum exactly. Choose a lighter tail or a longer period.",
                "general_order.lead_time",
            )
        squares.append(_flushed(squares[-1] @ squares[-1]))


def _sum_rest(start: Floats, squares: list[Floats], law: Law, overrun: LateOverrun, first: int) -> Floats:
    """The weighted sum over the periods from `first` on, by Horner's rule over blocks of them."""
    doublings = min(len(squares) - 1, max(6, len(squares) // 2), 20 - start.shape[1].bit_length())
    block, leap = 2**doublings, squares[doublings]
    total = np.zeros((len(_SOURCES), start.shape[1]))
    beginnings = range(first, 2 ** (len(squares) - 1), block)
    vectors = _powers(start, squares, block if beginnings else 1).swapaxes(0, 1)[_SOURCES]
    for begin in reversed(beginnings):
        end = begin + block
        weights = np.vstack([_weights(law, np.arange(begin, end)), overrun.when_full(begin, end)])
        total = (weights[:, None] @ vectors)[:, 0] + total @ leap
    return total


def _powers(start: Floats, squares: list[Floats], count: int) -> Floats:
    """`start` after 0 to `count` - 1 periods. Each square doubles the periods known, in one product."""
    vectors = np.empty((count * len(start), start.shape[1]))
    vectors[: len(start)] = start
    for doubling, square in enumerate(squares):
        later = vectors[len(start) << doubling : len(start) << doubling + 1]
        _flushed(np.matmul(vectors[: len(later)], square, out=later))
    return vectors.reshape(count, *start.shape)


def _flushed(values: Floats) -> Floats:
    """Products of tiny numbers would be subnormal, which is many times slower."""
    values[np.abs(values) < 1e-150] = 0
    return values
