"""How often a run has drawn each kind of luck, and what the scenario says of those draws."""

import math

import numpy as np

from ...model.arrays import Floats
from ...model.laws import Law
from ...model.policy import Policy
from ...model.scenario import Scenario
from ...model.wear import leaving
from ..tally import Column, Tally
from .effects import Effects


def most_unseen(alpha: float) -> float:
    """Something that was due this often goes unseen with chance alpha, as exp(-due) = alpha.

    At 95% this is the "rule of three" (Hanley and Lippman-Hand, JAMA 249, 1983).
    """
    return -math.log(alpha)


class Exposure:
    def __init__(self, scenario: Scenario, policy: Policy, tally: Tally) -> None:
        self.scenario = scenario
        self.policy = policy
        self.effects = Effects(scenario)
        self.totals: Floats = tally.batches.sum(axis=0)
        self.produced = tally.produced
        self.lives = float(self.totals[Column.LIVES])
        failures = float(self.totals[Column.FAILURES])
        urgent_orders = float(self.totals[Column.URGENT_ORDERS])
        self.draws = {
            "preventive": self.lives - failures,
            "corrective": failures,
            "general_order": max(0.0, self.lives - urgent_orders),  # A subclass may order twice.
            "urgent_order": urgent_orders + float(self.totals[Column.HURRIED_ORDERS]),
        }
        self.nothing_random = not self._wear_was_random() and not self._a_duration_was_random()

    def _wear_was_random(self) -> bool:
        visited = self.produced.any(axis=0)
        if self.scenario.machine.life is None:
            rows = self.scenario.machine.transitions[:-1][visited]
            return bool((np.count_nonzero(rows, axis=1) > 1).any())
        chances = self.scenario.failure_chances[visited]
        return bool(((chances > 0) & (chances < 1)).any())

    def _a_duration_was_random(self) -> bool:
        return any(self.draws[kind] and law.sd_periods for kind, law in self.scenario.laws.items())

    def chances_of_leaving(self) -> Floats:
        """For each working state, in a producing period. An age is always left."""
        if self.scenario.machine.life is None:
            return leaving(self.scenario.machine.transitions)
        return np.ones(self.scenario.wear_states)

    def mean_of_longest(self, kind: str, count: float) -> float:
        """The mean length of the `count` longest of the run's draws of a duration, by its law."""
        law = self.scenario.laws[kind]
        if self.draws[kind] <= count:
            return law.mean_periods
        share = count / self.draws[kind]
        threshold = length_exceeded_by(law, share)
        return threshold + law.excess(threshold) / share

    def excess_of_longest(self, kind: str, count: float) -> float:
        """The periods by which those draws together are due to exceed the next longest."""
        law = self.scenario.laws[kind]
        share = min(0.5, count / self.draws[kind])
        return self.draws[kind] * law.excess(length_exceeded_by(law, share))


def length_exceeded_by(law: Law, share: float) -> int:
    return int(law.inverse_survival(share))
