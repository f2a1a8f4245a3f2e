"""Where the next life begins, under given choices: Q h and y Q, for the matrix Q of the chain of levels."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse

from ...model.arrays import Flags, Floats, Ints
from ..after_order import Flow
from ..after_order.periods import Periods
from ..problem import MAINTENANCE, ORDER, Choices, Problem
from ..stopping import Stakes
from ..wear import padded
from ..wear.by_age import WearByAge

# `LivesByAge` keeps a few tables of levels times periods of the wait. Each may have this many entries.
_LARGEST_TABLE = 2**22


class Lives:
    """Each product is one pass over all cells of a life."""

    def __init__(self, problem: Problem, choices: Choices) -> None:
        self.problem = problem
        self.choices = choices

    @cached_property
    def cost(self) -> Floats:
        return self.value(self.problem.cost)

    @cached_property
    def time(self) -> Floats:
        return self.value(self.problem.time)

    def value(self, stakes: Sequence[Stakes]) -> Floats:
        """The value of a life from each level."""
        problem, ordering = self.problem, stakes[ORDER]
        if problem.decisions > 1:
            on_shelf = problem.stopping.follow(stakes[MAINTENANCE], self.choices[MAINTENANCE])
            ordering = Stakes(
                ordering.acting + problem.consequences.wait.back_from_shelf(on_shelf), ordering.step
            )
        return problem.grid.new_machine(problem.stopping.follow(ordering, self.choices[ORDER])).copy()

    def back(self, values: Floats) -> Floats:
        """For a life from each level, the expected value of the level at which the next begins."""
        return self.value(self.problem.future(values))

    def forward(self, starts: Floats) -> Floats:
        """From the chances that a life begins at each level, those of the next."""
        return self.problem.consequences.after_stops(self._up_to_stops(starts))

    def _up_to_stops(self, starts: Floats) -> Flow:
        return self.problem.consequences.forward(self.problem.visits(self.choices, starts))


class LivesByAge(Lives):
    """Under a life law, a life from level a has one path: at age t, the level is min(B, a + t p1).

    So its order falls at one age, and the chance of each kind of stop at each level can be written down. A
    product then only follows those stops. Only at the *young* ages can the level be below the top.
    Tables run over [a, young age] or [a, period of the wait].
    """

    def __init__(self, problem: Problem, choices: Choices, wear: WearByAge) -> None:
        super().__init__(problem, choices)
        grid = self._grid = problem.grid
        self._failure = problem.consequences.wait_by_period.failure
        wait = self._failure.wait
        self._young = min(grid.states, grid.periods_to_fill)
        self._start = np.arange(grid.levels)[:, None]
        self._survival = np.append(wear.survival, 0.0)
        self._failing = np.append(wear.survival * wear.failing, 0.0)  # the chance of failing at each age

        ordered = self._next_act(choices[ORDER], np.zeros_like(self._start))
        self._order_level = self._level(ordered)[:, 0]
        self._urgent = self._failures(
            np.arange(self._young) < ordered, self._fails_when_old(0, ordered)[:, 0]
        )

        in_wait = np.minimum(ordered + np.arange(wait.length), grid.states)  # the age in each period
        self._fails_in_wait = self._failing[in_wait]
        comes = wait.chance("ends", range(wait.length))
        self._deliveries = comes * self._survival[in_wait]
        cells = self._level(in_wait) * grid.width + in_wait
        self._delivered_in = np.minimum(cells, grid.size - 1)
        if problem.decisions == 1:
            fitted = in_wait
            self._repairs = sparse.csr_array((grid.levels, grid.levels))
        else:
            fitted = self._next_act(choices[MAINTENANCE], in_wait)
            on_shelf = self._on_shelf(choices[MAINTENANCE], ordered, wait)
            self._repairs = self._failures(on_shelf, self._fails_when_old(in_wait, fitted) @ comes)
        self._services = _by_level(comes * self._survival[fitted], self._level(fitted))

    def value(self, stakes: Sequence[Stakes]) -> Floats:
        values = [self.problem.stopping.follow(*each) for each in zip(stakes, self.choices, strict=True)]
        total: Floats = self._grid.new_machine(values[ORDER]).copy()
        if self.problem.decisions > 1:
            total += np.einsum("ak,ak->a", self._deliveries, values[MAINTENANCE][self._delivered_in])
        return total

    def back(self, values: Floats) -> Floats:
        stops = self.problem.consequences.stops(self.problem.prices_of_future(values))
        total: Floats = (
            self._services @ stops.service + self._repairs @ stops.repair + self._urgent @ stops.urgent
        )
        failure = self._failure
        for periods in failure.wait.early:
            failed = failure.early_value(stops, periods)[:, self._order_level]
            total += np.einsum("ak,ka->a", self._failing_in(periods), failed)
        for periods in failure.wait.late:
            total += self._failing_in(periods) @ failure.late_value(stops, periods)
        return total

    def _up_to_stops(self, starts: Floats) -> Flow:
        flow = Flow(self._grid.levels)
        flow.services += starts @ self._services
        flow.repairs += np.asarray(starts @ self._repairs)
        flow.urgent_orders += starts @ self._urgent
        wait = self._failure.wait
        to_order = _by_level(starts[:, None], self._order_level[:, None]).T
        early = ((periods, (to_order @ self._failing_in(periods)).T) for periods in wait.early)
        late = ((periods, starts @ self._failing_in(periods)) for periods in wait.late)
        self._failure.forward(early, late, flow)
        return flow

    def _failing_in(self, periods: range) -> Floats:
        return np.asarray(self._fails_in_wait[:, periods.start : periods.stop])

    def _level(self, ages: Ints) -> Ints:
        return np.asarray(np.minimum(self._start + self._grid.gain * ages, self._grid.top))

    def _acts_when_young(self, acts: Flags) -> Flags:
        ages = np.arange(self._young)
        return np.asarray(self._grid.rows(acts)[self._level(ages), ages])

    def _next_act(self, acts: Flags, ages: Ints) -> Ints:
        """The first age at which these choices act, from each of `ages` on. Never is the number of ages."""
        never, young = self._grid.states, self._young
        when_full = _least_ahead(np.append(np.where(self._grid.full(acts), np.arange(never), never), never))
        when_young = _least_ahead(np.where(self._acts_when_young(acts), np.arange(young), when_full[young]))
        return np.where(ages < young, when_young[self._start, np.minimum(ages, young - 1)], when_full[ages])

    def _on_shelf(self, fits: Flags, ordered: Ints, wait: Periods) -> Floats:
        """At each young age, the chance that the part has come since the last age that would fit it."""
        ages = np.arange(self._young)
        last_fit = np.maximum.accumulate(np.where(self._acts_when_young(fits), ages, -1), axis=1)
        not_before = padded(wait.lead_time(0, wait.length + 1).at_least, self._young + 1)
        return np.asarray(
            not_before[np.maximum(last_fit + 1 - ordered, 0)] - not_before[np.maximum(ages + 1 - ordered, 0)]
        )

    def _fails_when_old(self, first: Ints | int, end: Ints) -> Floats:
        """The chance of failing at an age from `first` up to `end` that is not young."""
        return np.asarray(
            self._survival[np.maximum(first, self._young)] - self._survival[np.maximum(end, self._young)]
        )

    def _failures(self, exposed: Floats | Flags, when_old: Floats) -> sparse.csr_array:
        """[a, level]: the chance of being found failed there, from that of running on at each young age."""
        chances = np.column_stack([exposed * self._failing[: self._young], when_old])
        return _by_level(chances, self._level(np.arange(1, self._young + 2)))


def lives_of(problem: Problem, choices: Choices) -> Lives:
    if isinstance(problem.wear, WearByAge):
        wait = problem.consequences.wait_by_period.failure.wait
        if problem.grid.levels * wait.length <= _LARGEST_TABLE:
            return LivesByAge(problem, choices, problem.wear)
    return Lives(problem, choices)


def _least_ahead(values: Ints) -> Ints:
    return np.minimum.accumulate(values[..., ::-1], axis=-1)[..., ::-1]


def _by_level(chances: Floats, levels: Ints) -> sparse.csr_array:
    """[a, level]: the sum of the chances in row a that fall at that level."""
    rows, columns = chances.shape
    matrix = sparse.csr_array(
        (chances.flatten(), levels.flatten(), columns * np.arange(rows + 1)), shape=(rows, rows)
    )
    matrix.eliminate_zeros()
    matrix.sum_duplicates()
    return matrix
