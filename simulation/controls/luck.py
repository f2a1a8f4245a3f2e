"""The controls of a line, worked out from an engine's sums.

Each term is what happened less what was expected, given all that went before, times a weight that was known
by then. So each control is a martingale, and its sum over whole cycles has mean 0 under any policy
(Henderson and Glynn, Mathematics of Operations Research 27, 2002). The terms are:

- for each producing period, the change in a feature of the wear. It is summed over all periods, over those
  after the order and on the shelf, and with weights for the wait that is left and for the room in the buffer,
  or on an inspected line for the time until the next inspection;
- for each duration, its length, and the periods by which it outlasts the stock;
- for each general lead time, the periods past each knot.

A control that a run has hardly seen is left out by the estimator. So each sum is listed before its parts,
and a part that is left out keeps the coefficient of the whole.
"""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Floats, Ints
from ...model.formats import counted
from ...model.scenario import LAW_LABELS, Scenario
from ..tally import Control
from .basis import FEATURES, basis_of, feature_names, wear_drift, wear_features
from .sums import COUNT, GENERAL_ORDER, OVERRUN, PLAIN, TOTAL, WEIGHTED, Phase, Sums, add_draws, add_stays

# A difference under this share of its terms is rounding. It must be 0, or a sure event would look like luck.
_ROUNDING = 1e-13

_Columns = Iterator[tuple[Control, Floats]]


class Controls:
    """`controls` names the columns that `luck` and `luck_of` give, with the most useful first."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.basis = basis_of(scenario)
        self._feature_names = feature_names(scenario)
        if scenario.machine.life is None:
            self._features = wear_features(scenario.wear_states)
            self._drift = wear_drift(scenario.machine.transitions, self._features)
        lead_time = scenario.general_order.lead_time
        self._lead_excess = [lead_time.excess(knot) for knot in self.basis.knots.tolist()]
        self.controls = tuple(control for control, _ in self._columns(self.empty_sums(0)))

    def empty_sums(self, batches: int) -> Sums:
        bands = len(self.basis.knots)
        stages = Phase.WAITING + bands
        states = self._scenario.wear_states + 1 if self._scenario.machine.life is None else 0
        laws = len(self._scenario.laws)
        return Sums(
            periods=np.zeros((batches, stages, states, 2), np.int64),
            arrivals=np.zeros((batches, stages, states, 2), np.int64),
            surprises=np.zeros((batches, stages, FEATURES, 2)),
            durations=np.zeros((batches, laws, 3), np.int64),
            expected_overrun=np.zeros((batches, laws)),
            leads=np.zeros((batches, bands, 2), np.int64),
        )

    def luck(self, sums: Sums) -> Floats:
        """[batch, control]"""
        return np.column_stack([column for _, column in self._columns(sums)])

    def luck_of(self, batches: int, stays: ArrayLike, draws: ArrayLike) -> Floats:
        """[batch, control], from the fields of each Stay and of each Draw."""
        sums = self.empty_sums(batches)
        add_stays(sums, self.basis, self._scenario.wear_states, stays)
        add_draws(sums, self.basis, draws)
        return self.luck(sums)

    def _columns(self, sums: Sums) -> _Columns:
        surprises = self._surprises(sums)
        by_feature = list(zip(self._feature_names, np.moveaxis(surprises, 2, 0), strict=True))
        yield from self._durations(sums)
        for name, surprise in by_feature:
            yield Control(name), surprise[:, :, PLAIN].sum(axis=1)
        for name, surprise in by_feature:
            yield from self._by_phase(name, surprise)
            yield from self._by_wait(name, surprise)
        yield from self._lead_times(sums)
        for name, surprise in by_feature:
            yield from self._by_countdown(name, surprise)

    def _surprises(self, sums: Sums) -> Floats:
        """[batch, stage, feature, PLAIN or WEIGHTED]: each feature's change, less the change expected."""
        if self._scenario.machine.life is not None:
            return sums.surprises
        moved = np.swapaxes(sums.arrivals - sums.periods, 2, 3).astype(float, order="C")
        periods = np.swapaxes(sums.periods, 2, 3).astype(float, order="C")
        happened = _weighed(moved, self._features)
        expected = _weighed(periods, self._drift)
        size = np.abs(moved).sum(axis=3, keepdims=True)
        return np.swapaxes(_difference(happened, expected, size), 2, 3)

    def _by_phase(self, feature: str, surprise: Floats) -> _Columns:
        waiting = surprise[:, Phase.WAITING :, PLAIN].sum(axis=1)
        on_shelf = surprise[:, Phase.ON_SHELF, PLAIN]
        yield Control(f"{feature} after the order"), waiting + on_shelf
        if self._scenario.shelf is not None:
            yield Control(f"{feature} with the part on the shelf"), on_shelf

    def _by_wait(self, feature: str, surprise: Floats) -> _Columns:
        """Each weight rises from 0 to 1 across one band of the wait, and stays at 1 for longer waits."""
        for band, (start, end) in enumerate(itertools.pairwise(self.basis.knots), Phase.WAITING):
            if end == 1:
                continue  # Every wait is that long.
            rising = surprise[:, band, WEIGHTED] / (end - start)
            longer = surprise[:, band + 1 :, PLAIN].sum(axis=1)
            yield Control(f"{feature} {end:,} periods or more before the part comes"), rising + longer

    def _by_countdown(self, feature: str, surprise: Floats) -> _Columns:
        longest = self.basis.inspection_interval or self.basis.periods_to_fill[0]
        if longest == 0:
            return
        when = "long before an inspection" if self.basis.inspection_interval else "while the buffer fills"
        weighted = surprise[:, :, WEIGHTED] / longest
        yield Control(f"{feature} before the order, {when}"), weighted[:, Phase.BEFORE_ORDER]
        if self._scenario.shelf is not None:
            yield Control(f"{feature} with the part on the shelf, {when}"), weighted[:, Phase.ON_SHELF]

    def _durations(self, sums: Sums) -> _Columns:
        for index, (name, law) in enumerate(self._scenario.laws.items()):
            if law.sd_periods == 0:
                continue
            drawn = sums.leads.sum(axis=1) if index == GENERAL_ORDER else sums.durations[:, index]
            length = _difference(drawn[:, TOTAL], drawn[:, COUNT] * law.mean_periods)
            yield Control(f"the length of {_label(name)}", name), length
            if index != GENERAL_ORDER and self._scenario.buffer.capacity > 0:
                overrun = _difference(drawn[:, OVERRUN], sums.expected_overrun[:, index])
                yield Control(f"the time by which {_label(name)} outlasts the stock", name), overrun

    def _lead_times(self, sums: Sums) -> _Columns:
        name = "general_order"
        if self._scenario.laws[name].sd_periods == 0:
            return
        orders = sums.leads[:, :, COUNT].sum(axis=1)
        for band, knot in enumerate(self.basis.knots):
            if knot > 0 and self._lead_excess[band] > 0:
                longer = sums.leads[:, band:].sum(axis=1)
                excess = longer[:, TOTAL] - knot * longer[:, COUNT]
                control = Control(f"the part of {_label(name)} past {counted(knot, 'period')}", name)
                yield control, _difference(excess, orders * self._lead_excess[band])


def _weighed(by_state: Floats, weights: Floats) -> Floats:
    # einsum keeps to one thread and one order of adding, where a matrix product may not.
    return np.asarray(np.einsum("bsxi,fi->bsxf", by_state, np.ascontiguousarray(weights.T)))


def _difference(happened: Floats | Ints, expected: ArrayLike, size: Floats | None = None) -> Floats:
    difference = happened - np.asarray(expected)
    is_rounding = np.abs(difference) <= _ROUNDING * (np.abs(expected) if size is None else size)
    return np.where(is_rounding, 0.0, difference)


def _label(law: str) -> str:
    return f"the {LAW_LABELS[law]}" if law.endswith("order") else LAW_LABELS[law]
