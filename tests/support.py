"""What many tests share: the reference cases, random lines, and the command as a user runs it."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import wearline

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
CASES = {case["name"]: case for case in json.loads((DATA / "cases.json").read_text())}
RARE = "rare ruinous failure"

# The chance that one statistical assertion fails on a right program, whatever the seed.
FALSE_ALARM = 1e-6
SURE = 1 - FALSE_ALARM

PAPER = wearline.load("paper")
HEAVY = PAPER.replace(
    {"corrective.duration": {"law": "lognormal", "mean": 3, "sd": 4}, "corrective.cost_rate": 20}
)
PRICES = (
    "machine.production_cost",
    "machine.production_cost_full",
    "buffer.holding_cost",
    "buffer.shortage_cost",
    "preventive.cost_rate",
    "corrective.cost_rate",
    "general_order.cost",
    "urgent_order.cost",
)


def with_prices_times(line, factor):
    keys = line.to_dict()
    pairs = (key.split(".") for key in PRICES)
    return line.replace({f"{a}.{b}": np.multiply(keys[a][b], factor).tolist() for a, b in pairs})


def reference(name):
    return wearline.Scenario(**CASES[name]["scenario"])


def exactly(value):
    return pytest.approx(value, rel=1e-9, abs=1e-9)


def fixed(periods):
    return {"law": "fixed", "periods": periods}


def plausible_count(count, trials, chance):
    low, high = stats.binom.interval(SURE, trials, chance)
    return low <= count <= high


def random_law(rng, shortest):
    mean = rng.uniform(1.2, 3)
    periods = sorted(rng.choice(np.arange(shortest, 7), 3, replace=False).tolist())
    laws = [
        {"law": "geometric", "mean": mean},
        fixed(periods[0]),
        {"law": "discrete", "periods": periods, "probabilities": rng.dirichlet([2] * 3).tolist()},
        {"law": "weibull", "shape": rng.uniform(0.9, 3), "scale": mean},
        {"law": "gamma", "mean": mean, "sd": rng.uniform(0.3, 2)},
        {"law": "lognormal", "mean": mean, "sd": mean * rng.uniform(0.2, 0.6)},
    ]
    return laws[rng.integers(len(laws))]


def random_line(seed, states=None, capacity=None):
    """Without any monotone structure, so that the optimum often has no control limits."""
    rng = np.random.default_rng(seed)
    states = states or int(rng.integers(1, 5))
    matrix = np.eye(states + 1)
    for state in range(states):
        matrix[state, state:] = 0.95 * rng.dirichlet([0.6] * (states + 1 - state))
        matrix[state, state + 1] += 0.05
    return wearline.Scenario(
        machine={
            "transitions": matrix,
            "production_cost": rng.uniform(0, 8, states),
            "production_cost_full": rng.uniform(0, 4, states),
        },
        buffer={
            "capacity": int(rng.integers(0, 6)) if capacity is None else capacity,
            "fill_rate": int(rng.integers(1, 3)),
            "drain_rate": int(rng.integers(1, 4)),
            "holding_cost": rng.uniform(0, 1),
            "shortage_cost": rng.uniform(0, 12),
        },
        preventive={"cost_rate": rng.uniform(0, 6, states), "duration": random_law(rng, 1)},
        corrective={"cost_rate": rng.uniform(4, 15), "duration": random_law(rng, 1)},
        general_order={"cost": rng.uniform(0, 5), "lead_time": random_law(rng, 0)},
        urgent_order={"cost": rng.uniform(3, 12), "lead_time": random_law(rng, 0)},
    )


def random_table(line, seed):
    return np.random.default_rng(seed).random((line.buffer.capacity + 1, line.wear_states)) < 0.4


def numbers_of(result):
    """A result's JSON without its timings."""
    return json.loads(json.dumps(result.to_dict()), object_hook=lambda keys: keys | {"seconds": None})


def start(*arguments, **options):
    """The command in a process of its own."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-m", "wearline", *map(str, arguments)], **pipes | options)


def found(remarks):
    """The facts of each finding among a fit's notes or warnings, by its name."""
    return {remark.name: remark.facts for remark in remarks if hasattr(remark, "name")}
