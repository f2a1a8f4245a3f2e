"""Power: a mistake is planted in a solver or in a sampler, and the verdict of `validate` has to catch it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analytic.problem import Problem
from ...analytic.solver import evaluate, solve
from ...model.quantities import label
from ...model.scenario import Scenario
from ...simulation.fast.engine import FastEngine
from ...simulation.running.options import VERDICT_CONFIDENCE, RunOptions
from ...simulation.running.runner import Runner
from ...validation.claim import Claim, exact_claim
from ...validation.confirmation import confirm
from ...validation.validate import DEFAULT_LENGTH, confirm_engines, overall
from .faults import PLANT_LINES, Fault
from .joint_states import JointStates
from .lines import line_named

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

    furthest = max(found[0].judgement.differing, key=lambda check: abs(check.z), default=None)
    error = claimed["g"] - right["g"]
    return Trial(
        fault="(no fault)" if solver is JointStates else solver.__doc__ or "",
        scenario=name,
        changes_anything=any(abs(claimed[key] - right[key]) > _ROUNDING for key in right),
        error_in_g=error if abs(error) > _ROUNDING else 0.0,
        verdict=overall(found)[0],
        named=None if furthest is None else label(furthest.quantity),
    )


@dataclass(frozen=True)
class SamplerFault:
    name: str
    line: str
    changes: Callable[[Scenario], dict[str, Any]]  # that give the line from which the engine draws


def _faster_wear(line: Scenario) -> dict[str, Any]:
    matrix = line.machine.transitions
    identity = np.eye(len(matrix))
    return {"machine.transitions": identity + 1.01 * (matrix - identity)}


def _no_failure_when_new(line: Scenario) -> dict[str, Any]:
    row = line.machine.transitions[0].copy()
    row[0] += row[-1]
    row[-1] = 0
    return {"machine.transitions.0": row.tolist()}


def _tail_cut(line: Scenario) -> dict[str, Any]:
    law = line.corrective.duration
    periods = np.arange(int(law.inverse_survival(0.01)) + 1)
    chances = np.append(law.mass(periods[:-1]), law.at_least(periods[-1]))
    return {"corrective.duration": {"law": "discrete", "periods": periods, "probabilities": chances}}


SAMPLER_FAULTS = (
    SamplerFault("Wear is drawn 1% too fast", "paper", _faster_wear),
    SamplerFault("Wear is drawn 1% too fast", "press", _faster_wear),
    SamplerFault("A new machine is never drawn to fail", "press", _no_failure_when_new),
    SamplerFault("Repairs are drawn 2% too long", "paper", lambda _: {"corrective.duration.mean": 2.04}),
    SamplerFault("Repairs are cut at their 99th percentile", "paper", _tail_cut),
    SamplerFault("Repairs are cut at their 99th percentile", "press", _tail_cut),
    SamplerFault(
        "Lead times are drawn a period short", "press", lambda _: {"general_order.lead_time.mean": 499}
    ),
    SamplerFault(
        "Lead times are drawn 2% too widely", "press", lambda _: {"general_order.lead_time.sd": 153}
    ),
    SamplerFault("Lives are drawn 1% too long", "press, life law", lambda _: {"machine.life.scale": 2020}),
)


def try_sampler_fault(runner: Runner, fault: SamplerFault, seed: int) -> Trial:
    """The solver's right figures go through the default verdict, against an engine with the fault."""
    line = line_named(fault.line)
    drawn = line.replace(fault.changes(line))
    exact = evaluate(line)
    claim = exact_claim(Problem(line), exact)
    engine = FastEngine(line, [exact.policy], draws_from=drawn)
    found = confirm(runner, engine, claim, seed, DEFAULT_LENGTH["fast"], VERDICT_CONFIDENCE, 1)

    controls = [f"the control for {control.name}" for control in found.judgement.biased_controls]
    figures = [label(check.quantity) for check in found.judgement.differing]
    return Trial(
        fault=fault.name,
        scenario=fault.line,
        changes_anything=True,
        error_in_g=evaluate(drawn, exact.policy).g - exact.g,
        verdict=found.verdict,
        named=next(iter(controls + figures), None),
    )
