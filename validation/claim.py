"""What a run is checked against: a figure for every quantity that it estimates."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..analytic.distributions import distributions
from ..analytic.evaluation import Evaluation
from ..analytic.problem import Problem
from ..model.arrays import Floats
from ..model.costs import costs_of
from ..model.policy import Policy
from ..model.quantities import MEASURES, bins, wear_bins
from ..model.scenario import Scenario
from ..simulation.estimation.quantities import job_names, level_names, order_names
from .expected import Figure


@dataclass(frozen=True)
class Claim:
    scenario: Scenario
    policy: Policy
    figures: Mapping[str, float]  # the solver's, by the quantity's name
    expected: Mapping[str, Figure] = field(default_factory=dict)  # the user's own

    def for_own_model(self) -> "Claim":
        """Figures for a user's own model stand alone, since the solver's are for another."""
        return replace(self, figures={}) if self.expected else self

    @property
    def g(self) -> float | None:
        """The figure of which a precision is a share, if there is one."""
        if not self.figures and (own := self.expected.get("g")):
            return (own.low + own.high) / 2
        return self.figures.get("g")

    @property
    def contradicted(self) -> list[str]:
        """The user's figures that the exact ones refute."""
        exact = self.figures
        return [name for name, own in self.expected.items() if name in exact and own.contradicts(exact[name])]


def figure_names(scenario: Scenario) -> list[str]:
    """Those for which a user can give a figure, on the built-in line."""
    return ["g", *costs_of(scenario), *MEASURES]


def exact_claim(
    problem: Problem, evaluation: Evaluation, expected: Mapping[str, Figure] | None = None
) -> Claim:
    scenario, policy = problem.scenario, evaluation.policy
    life = distributions(problem, policy)
    figures = {"g": evaluation.g, **evaluation.costs, **evaluation.measures}
    figures |= shares(scenario, life.periods_by_level, life.orders_by_state, life.jobs_by_state)
    return Claim(scenario, policy, figures, expected or {})


def shares(scenario: Scenario, periods: Floats, orders: Floats, jobs: Floats) -> dict[str, float]:
    """From a life's expected periods at each level, and its orders and jobs in each state (failed last)."""
    by_level = np.bincount(bins(len(periods)), periods / periods.sum())
    figures = dict(zip(level_names(scenario).values(), by_level.tolist(), strict=True))
    for names, by_state in ((order_names(scenario), orders), (job_names(scenario), jobs)):
        by_bin = np.append(np.bincount(wear_bins(scenario), by_state[:-1]), by_state[-1])
        if names:
            figures |= dict(zip(names.values(), by_bin.tolist(), strict=True))
    return figures
