"""Power: a faulty solver's figures go through the verdict of `validate`, against the unchanged engines."""

from dataclasses import dataclass

from ...analytic.solver import solve
from ...model.quantities import label
from ...simulation.running.options import VERDICT_CONFIDENCE, RunOptions
from ...simulation.running.runner import Runner
from ...validation.claim import Claim
from ...validation.validate import confirm_engines, overall
from .faults import Fault
from .joint_states import JointStates
from .lines import line_named
from .plant_faults import PLANT_LINES

FAULTS: list[type[Fault]] = Fault.__subclasses__()
# Each solver with a line to try it on. The one with no fault comes first, on every line.
TRIALS: list[tuple[type[JointStates], str]] = [
    *((JointStates, name) for name in (*Fault.lines, *PLANT_LINES)),
    *((fault, name) for fault in FAULTS for name in fault.lines),
]
_ROUNDING = 1e-9  # Figures of these lines that differ by less are the same.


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
    periods: float | None = None,
) -> Trial:
    """The default `validate` of the named line's best limits, unless `engine` or `periods` say otherwise."""
    scenario = line_named(name)
    policy = solve(scenario).policy
    right = JointStates(scenario, policy).claim()
    claimed = solver(scenario, policy).claim()
    options = RunOptions.checked(VERDICT_CONFIDENCE, periods=periods, seed=seed)
    found = confirm_engines(runner, Claim(scenario, policy, claimed), engine, seed, options)

    differing = [check for check in found[0].judgement.checks if check.status == "differs"]
    furthest = max(differing, key=lambda check: abs(check.z), default=None)
    error = claimed["g"] - right["g"]
    return Trial(
        fault="(no fault)" if solver is JointStates else solver.__doc__ or "",
        scenario=name,
        changes_anything=any(abs(claimed[key] - right[key]) > _ROUNDING for key in right),
        error_in_g=error if abs(error) > _ROUNDING else 0.0,
        verdict=overall(found)[0],
        named=None if furthest is None else label(furthest.quantity),
    )
