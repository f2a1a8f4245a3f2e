"""What programs may rely on. Names may be added to surface.txt, but never removed or changed."""

import inspect
import re
from collections import defaultdict
from typing import get_args

import numpy as np
import pytest
from typer.main import get_command

import wearline
from support import DATA, PAPER, ROOT
from wearline.cli import main, output
from wearline.cli.app import app

PINNED = {
    heading: names.split()
    for heading, _, names in (
        line.partition(": ") for line in (DATA / "surface.txt").read_text().splitlines() if line
    )
}
QUICK = "--periods 500 --seed 0"
WEAR = "--unit machine --time date --state grade --states good,fair,worn,poor,failed --new-life"
COMMANDS = {
    "init": "plant.toml",
    "solve": "",
    "plan": f"textbook {QUICK}",
    "evaluate": "",
    "simulate": QUICK,
    "validate": QUICK,
    "stress": f"--family rare-delay --duration corrective --horizon 5 {QUICK}",
    "compare": f"--policy 5,2,1,0,0 --policy run-to-failure {QUICK}",
    "sweep": f"--vary buffer.capacity=2,3 --validate {QUICK}",
    "table": f"example-figures --base paper {QUICK}",
    "reproduce": QUICK,
    "fit durations": "work-orders.csv --start opened --end closed --where kind=corrective",
    "fit wear": f"inspections.csv {WEAR}",
    "fit life": "failures.csv --unit machine --time date",
    "resample": "workshop --records records.toml --resamples 40 --seed 0",
}
# Their keys are the user's own, or are pinned once under `simulate`.
NOT_ENTERED = {
    "run",
    "runs",
    "scenario",
    "also",
    "laws",
    "law",
    "empirical",
    "buffer_levels",
    "wear_at_order",
}


def pinned(kind):
    return {heading: names for heading, names in PINNED.items() if heading.startswith(kind)}


def python_names():
    found = {"python": sorted(wearline.__all__)}
    for name in found["python"]:
        if inspect.isfunction(function := getattr(wearline, name)):
            signature = inspect.signature(function)
            bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
            found[f"python {name}"] = str(inspect.Signature(bare)).strip("()").split(", ")
    return found


def flags(command, name="flags"):
    found = {name: sorted(flag for each in command.params for flag in each.opts if flag.startswith("--"))}
    for word, inner in getattr(command, "commands", {}).items():
        found |= flags(inner, f"{name} {word}")
    return {name: listed for name, listed in found.items() if listed}


def json_keys(keys, name):
    found = defaultdict(set)

    def walk(value, path):
        if isinstance(value, list):
            for item in value:
                walk(item, path)
        elif isinstance(value, dict):
            found[path] |= {key for key in value if "." not in key or "sensitivity" in path}
            for key in value.keys() - NOT_ENTERED:
                # Figures that are keyed by name all have one form.
                alike = path.endswith(("costs", "measures", "total_cost", "lost_output", "checks", "risk"))
                walk(value[key], f"{path} {'*' if alike else key}")

    walk(keys, name)
    return {
        path: sorted(names) for path, names in found.items() if not re.fullmatch("json fit .* best", path)
    }


def test_the_python_names_and_their_arguments():
    def in_any_order_after_the_star(headings):
        parts = {heading: " ".join(names).partition("*") for heading, names in headings.items()}
        return {
            heading: (before.split(), set(after.split())) for heading, (before, _, after) in parts.items()
        }

    assert in_any_order_after_the_star(python_names()) == in_any_order_after_the_star(pinned("python"))
    assert dir(wearline) == sorted(wearline.__all__)


def test_the_flags():
    assert flags(get_command(app)) == pinned("flags")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_json_keys(command, cli):
    cli("fit example .")
    keys = cli(f"{command} {COMMANDS[command]} --json").json
    assert json_keys(keys, f"json {command}") == pinned(f"json {command}")


def test_the_exit_codes():
    codes = output.VERDICT_EXITS | {
        name.lower(): code for name, code in vars(main).items() if name.isupper() and isinstance(code, int)
    }
    assert {f"{name}={code}" for name, code in codes.items()} == set(PINNED["exit codes"])


def scenario_keys(section, name):
    found = {name: sorted(section.model_fields)}
    for key, field in section.model_fields.items():
        for kind in (field.annotation, *get_args(field.annotation)):
            if name == "scenario" and hasattr(kind, "model_fields"):
                found |= scenario_keys(kind, f"scenario {key}")
    return found


def test_the_scenario_keys():
    assert scenario_keys(wearline.Scenario, "scenario") == pinned("scenario")


def test_the_hooks_and_attributes_of_the_simpy_model():
    line = wearline.SimpyLine(PAPER, wearline.solve(PAPER).policy, np.random.default_rng(0))
    for hook in PINNED["simpy hooks"]:
        name, *arguments = re.findall(r"\w+", hook)
        inspect.signature(getattr(line, name)).bind(**dict.fromkeys(arguments))
    assert [name for name in PINNED["simpy attributes"] if not hasattr(line, name)] == []
    assert [name for name in PINNED["simpy ledger"] if not hasattr(line.ledger, name)] == []


def test_each_result_has_the_attributes_that_the_manual_names():
    rows = re.findall(r"^\|.*?\(.*\| `(\w+)` \| (.*) \|$", (ROOT / "docs/python.md").read_text("utf-8"), re.M)
    assert len(rows) >= 12
    for name, attributes in rows:
        kind = getattr(wearline, name)
        present = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())}
        assert set(re.findall(r"`(\w+)`", attributes)) <= present, name
