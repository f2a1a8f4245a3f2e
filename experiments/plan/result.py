"""What `plan` gives back."""

from dataclasses import dataclass
from typing import Any

from ...analytic.evaluation import Evaluation
from ...analytic.solver import Solution
from ...model.result import PlottedResult
from ...model.scenario import Scenario
from ...validation.validate import Validation
from ...validation.verdict import Verdict
from .buffer import BufferAnswer
from .gaps import difference
from .inspection import InspectionAnswer
from .records import RecordsAnswer
from .shelf import ShelfAnswer
from .what_if import BadYear, Case, Input


@dataclass(frozen=True, repr=False, eq=False)
class Plan(PlottedResult):
    """What to do, what it saves and how sure that is, as `plan` gives it. Costs are for one period.

    Attributes:
        verdict: Whether simulation bears out the plan's figures: "confirmed", "mismatch" or "inconclusive".
        g, control_limits, maintenance_limits: The plan's cost and its rule, on the scenario as it is given.
        saving, saving_per_year: Against today. The second is None if the length of a period is not known.
        planned, today: The exact figures of both rules, each as an `Evaluation`.
        today_was_given: If not, today's rule is taken to be running to failure.
        solution: The best limits. They are the plan, unless today's rule costs no more.
        simple: A rule that is easier to follow, as an `Evaluation`. None if the plan's is as simple.
        shelf: Its `saving`, and the `break_even_holding_cost`.
        buffer: The `best_capacity`, and its `g`.
        inspection: The `best_every`, its `g`, and the `always_known_g`. None without inspections.
        always_at_hand_g: The least g if a part were always at hand, and cost nothing to hold.
        validation: The simulation behind the verdict.
        cases, worst_case: The stress cases, each with its `name`, `g` and `saving`, and the dearest of them.
        bad_year: The spread of a year's cost, under the `plan` and `today`.
        inputs: What an error in each input would do. The one most worth measuring comes first.
        records: The `interval` that they leave for g, and the `saving_interval`. None without records.
        warnings: About the scenario. Those about the records are with `records`.

    >>> import wearline
    >>> found = wearline.plan(wearline.load("paper"), periods=1e6, seed=1)
    >>> found.control_limits, round(found.saving, 2), found.saving_per_year
    ((2, 2, 1, 0, 0), 0.91, None)
    """

    planned: Evaluation
    today: Evaluation
    today_was_given: bool
    solution: Solution
    simple: Evaluation | None
    shelf: ShelfAnswer
    buffer: BufferAnswer
    inspection: InspectionAnswer | None
    validation: Validation
    cases: tuple[Case, ...]
    bad_year: BadYear
    inputs: tuple[Input, ...]
    records: RecordsAnswer | None
    warnings: tuple[str, ...]

    @property
    def scenario(self) -> Scenario:
        """The line, with any records fitted into it."""
        return self.planned.scenario

    @property
    def verdict(self) -> Verdict:
        return self.validation.verdict

    @property
    def g(self) -> float:
        return self.planned.g

    @property
    def control_limits(self) -> tuple[int, ...] | None:
        return self.planned.policy.control_limits

    @property
    def maintenance_limits(self) -> tuple[int, ...] | None:
        return self.planned.policy.maintenance_limits

    @property
    def saving(self) -> float:
        return difference(self.today.g, self.g, self.planned)

    @property
    def saving_per_year(self) -> float | None:
        year = self.scenario.units.periods_in_a_year
        return None if year is None else self.saving * year

    @property
    def always_at_hand_g(self) -> float:
        return self.shelf.always_at_hand_g

    @property
    def worst_case(self) -> Case:
        return self.cases[0]

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "reason": self.validation.reason,
            **Evaluation.to_dict(self.planned),
            "proven_best": self.solution.proven_best,
            "optimal_g": self.solution.optimal_g,
            "today": self.today.to_dict() | {"given": self.today_was_given},
            "simple": self.simple and self.simple.to_dict(),
            "saving": self.saving,
            "saving_per_year": self.saving_per_year,
            "shelf": self.shelf.to_dict(),
            "buffer": self.buffer.to_dict(),
            "inspection": self.inspection and self.inspection.to_dict(),
            "always_at_hand_g": self.always_at_hand_g,
            "worst_case": self.worst_case.to_dict(),
            "cases": [case.to_dict() for case in self.cases],
            "bad_year": self.bad_year.to_dict(),
            "inputs": [each.to_dict() for each in self.inputs],
            "records": self.records and self.records.to_dict(),
            "warnings": list(self.warnings),
            "runs": [run.to_dict() for run in self.validation.runs],
            "seed": self.validation.runs[0].seed,
        }
