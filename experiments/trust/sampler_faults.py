"""Power against a sampler that draws from the wrong law. Controls would correct that, and so hide it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...analytic.problem import Problem
from ...analytic.solver import evaluate
from ...model.quantities import label
from ...model.scenario import Scenario
from ...simulation.fast.engine import FastEngine
from ...simulation.running.options import VERDICT_CONFIDENCE
from ...simulation.running.runner import Runner
from ...validation.claim import exact_claim
from ...validation.confirmation import confirm
from ...validation.validate import DEFAULT_LENGTH
from .lines import line_named
from .power import Trial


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
    found = confirm(runner, engine, "fast", claim, seed, DEFAULT_LENGTH["fast"], VERDICT_CONFIDENCE, 1)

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
