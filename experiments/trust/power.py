"""Power: a faulty solver's figures go through the verdict of `validate`, against the unchanged engines."""

from dataclasses import dataclass

from ...analytic.solver import evaluate
from ...files.bundled import load
from ...model.quantities import label
from ...simulation.running.options import VERDICT_CONFIDENCE, Length
from ...simulation.running.runner import Runner
from ...validation.validate import DEFAULT_LENGTH, confirm_engines, overall
from .joint_states import JointStates

SCENARIOS = ("paper", "workshop")
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Trial:
    fault: str
    scenario: str
    changes_anything: bool
    error_in_g: float
    verdict: str
    named: str | None  # the quantity furthest outside its interval

    @property
    def caught(self) -> bool:
        return self.verdict == "mismatch"


def try_fault(
    runner: Runner,
    solver: type[JointStates],
    name: str,
    seed: int,
    engine: str = "both",
    length: Length = DEFAULT_LENGTH["fast"],
) -> Trial:
    scenario = load(name)
    exact = evaluate(scenario)
    right, claim = (each(scenario, exact.policy).claim() for each in (JointStates, solver))
    found = confirm_engines(runner, scenario, exact, claim, engine, seed, length, VERDICT_CONFIDENCE)
    differing = [check for check in found[0].judgement.checks if check.status == "differs"]
    error = claim["g"] - right["g"]
    return Trial(
        "(no fault)" if solver is JointStates else solver.__doc__ or "",
        name,
        any(abs(claim[key] - right[key]) > _ROUNDING for key in right),
        error if abs(error) > _ROUNDING else 0.0,
        overall(found)[0],
        label(max(differing, key=lambda check: abs(check.z)).quantity) if differing else None,
    )
