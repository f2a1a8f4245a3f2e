"""One life of the machine, as one or two stopping problems.

A policy has the average cost g if, with h the relative value of the level at which a life begins,

    h(a) = E[ cost of the life - g * its length + h(the level at which the next one begins) ]

for a life from each level a. `Problem` gives the right side for given choices, and the choices that make it
least. Under the paper's rule every life begins at level 0, so h is 0, and g = E[cost] / E[length].
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Floats
from ..model.policy import Policy, levels_that_could_stop_the_clock
from ..model.scenario import Scenario, require_scenario
from .after_order.consequences import Consequences
from .grid import Grid
from .prices import Prices, no_prices, prices_of_line
from .stopping import Stakes, Stopping, Visits
from .wear.by_age import WearByAge
from .wear.by_matrix import WearByMatrix

# Relative differences below this are rounding, and count as ties.
TIE = 1e-12
# Lives and stops that are rarer than this do not widen a `Reach`. It is well below the chain's `_NO_CHANCE`.
_OUT_OF_BAND = 1e-17

ORDER = 0
MAINTENANCE = 1

# [decision, cell]: whether to act. The order comes first, and maintenance second if there is a shelf.
Choices = Flags


@dataclass(frozen=True)
class Greedy:
    """The best choices for a trial g and h. Ties go to acting."""

    choices: Choices
    saving: Floats  # [decision, cell]: of acting over waiting


class Reach(NamedTuple):
    """The next life begins at most `fall` levels lower, and within a `band` of so many levels."""

    fall: int
    band: int


class Problem:
    """All that does not depend on the policy. It is built once, and serves any number of policies."""

    def __init__(self, scenario: Scenario) -> None:
        require_scenario(scenario)
        self.scenario = scenario
        self.grid = Grid(scenario)
        self.by_age = scenario.machine.life is not None
        self.wear = (
            WearByAge(scenario.failure_chances) if self.by_age else WearByMatrix(scenario.machine.transitions)
        )
        self.decisions = 1 if scenario.shelf is None else 2
        self.carries_level = scenario.restarts_at_once and self.grid.top > 0
        self.consequences = Consequences(scenario, self.grid, self.wear)
        self.cost = self.consequences.back(prices_of_line(scenario, self.consequences.drain.unmet))
        self._no_prices = no_prices(scenario)
        self.time = self.consequences.back(replace(self._no_prices, any_period=np.ones(self.grid.levels)))
        self.could_stop_the_clock = levels_that_could_stop_the_clock(scenario)
        self.stopping = Stopping(self.grid, self.wear, self.consequences.step.periods)
        self._last_visited: tuple[bytes, list[Visits]] | None = None

    @cached_property
    def reach(self) -> Reach:
        """Of a life under any policy."""
        grid, drain = self.grid, self.consequences.drain
        longest = {
            name: int(np.count_nonzero(law.survival(np.arange(drain.longest)) > _OUT_OF_BAND))
            for name, law in self.scenario.laws.items()
        }
        longest_wait = max(longest["general_order"], longest["urgent_order"])
        fall = drain.rate * max(longest["preventive"], longest_wait + longest["corrective"])

        new = 1.0 * (np.arange(grid.states) == 0)
        working = self.wear.expected(new, np.ones(grid.states), range(grid.periods_to_fill))
        rise = grid.gain * int(np.count_nonzero(working > _OUT_OF_BAND))
        return Reach(fall, min(grid.levels, fall + rise + 1))

    def never_acting(self) -> Choices:
        return np.zeros((self.decisions, self.grid.size), dtype=bool)

    def choices_of(self, policy: Policy) -> Choices:
        choices = np.ones((self.decisions, self.grid.size), dtype=bool)
        choices[ORDER] = self.grid.from_table(policy.order_table)
        if self.decisions > 1 and policy.maintenance_table is not None:
            choices[MAINTENANCE] = self.grid.from_table(policy.maintenance_table)
        return choices

    def policy_of(self, choices: Choices) -> Policy:
        return Policy(*(self.grid.to_table(acts, copy_top=True) for acts in choices))

    def stops_the_clock(self, acts_when_new: Flags) -> Flags:
        """For each level, whether these [decision, level] would replace a new machine there for ever."""
        return np.asarray(self.could_stop_the_clock & acts_when_new.all(axis=0))

    def future(self, restart: Floats) -> list[Stakes]:
        """The stakes at the `prices_of_future`."""
        return self.consequences.back(self.prices_of_future(restart))

    def prices_of_future(self, restart: Floats) -> Prices:
        """Nothing counts but the level at which the next life begins."""
        return replace(self._no_prices, restart=restart)

    def visits(self, choices: Choices, starts: Floats | None = None) -> list[Visits]:
        """What a life does, if it begins at each level with these chances; by default at level 0.

        The last answer is kept, because the choices that end an iteration are asked for again.
        """
        if starts is None:
            starts = self.grid.from_empty
        asked = choices.tobytes() + starts.tobytes()
        if self._last_visited is None or self._last_visited[0] != asked:
            entries = np.zeros(self.grid.size)
            self.grid.new_machine(entries)[:] = starts
            visits = [self.stopping.visits(entries, choices[ORDER])]
            if self.decisions > 1:
                deliveries = self.consequences.wait.to_shelf(visits[ORDER].acts)
                visits.append(self.stopping.visits(deliveries, choices[MAINTENANCE]))
            self._last_visited = asked, visits
        return self._last_visited[1]

    def greedy(
        self,
        g: float,
        restart: Floats | None = None,
        must_act: Choices | None = None,
        must_wait: Choices | None = None,
    ) -> Greedy:
        """The best choices for this g and h = `restart`, apart from those that are made beforehand."""
        future = None if restart is None else self.future(restart)
        must_act = self.never_acting() if must_act is None else must_act
        must_wait = self.never_acting() if must_wait is None else must_wait.copy()
        while True:
            greedy = self._pass_back(g, future, must_act, must_wait)
            stops = self.stops_the_clock(self.grid.new_machine(greedy.choices))
            if not stops.any():
                return greedy
            cells = np.flatnonzero(stops) * self.grid.width
            if self.carries_level:
                # Both decisions act only at a tie, so the one that saves less can give way at no loss.
                saving = np.where(must_act[:, cells], np.inf, greedy.saving[:, cells])
                must_wait[saving.argmin(axis=0), cells] = True
            else:
                # A part meets a new machine at level 0 only if it was ordered there, so the last gives way.
                must_wait[-1, cells] = True

    def _pass_back(
        self, g: float, future: Sequence[Stakes] | None, must_act: Choices, must_wait: Choices
    ) -> Greedy:
        """The shelf is solved first: its values are what the end of the wait for an order is worth."""
        saving = np.empty((self.decisions, self.grid.size))
        values = None
        for decision in reversed(range(self.decisions)):
            cost, time = self.cost[decision], self.time[decision]
            acting = cost.acting - g * time.acting
            step = cost.step - g * time.step
            magnitude = np.abs(cost.acting) + abs(g) * time.acting
            if future is not None:
                acting += future[decision].acting
                step += future[decision].step
                magnitude += np.abs(future[decision].acting)
            if values is not None:
                delivery = self.consequences.wait.back_from_shelf(values)
                acting += delivery
                magnitude += np.abs(delivery)
            values, waiting = self.stopping.best(acting, step, must_act[decision], must_wait[decision])
            np.subtract(waiting, acting, out=saving[decision])
            saving[decision] += TIE * magnitude

        choices = saving >= 0
        choices |= must_act
        choices &= ~must_wait
        return Greedy(choices, saving)
