"""The commands that need no simulation."""

from json import dumps
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import library, options
from .output import present, say


def solve(
    scenario: options.ScenarioName = "paper",
    method: Annotated[
        str,
        Option(
            metavar="exact|paper", help="paper takes the five steps of Gan and Shi, which can miss the best."
        ),
    ] = "exact",
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.OutIfAsked = None,
) -> None:
    """Find the best control limits and their exact cost g."""
    line = options.load_scenario(scenario, settings)
    present(lambda _: library.solve(line, method=method), json, out, scenario=line)


def evaluate(
    scenario: options.ScenarioName = "paper",
    policy: options.PolicyText = None,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.OutIfAsked = None,
) -> None:
    """Give a policy's exact g, costs and measures."""
    line = options.load_scenario(scenario, settings)
    present(lambda _: library.evaluate(line, options.one_policy(policy)), json, out, scenario=line)


def init(
    file: Annotated[Path, Argument(metavar="FILE", help="The TOML file to write. It must not exist yet.")],
    kind: Annotated[
        str | None,
        Option(
            metavar="grades|life|paper",
            help="Start from a machine whose condition is graded, one of which only the age is known, "
            "or the paper's line.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Write a commented scenario to edit."""
    path = library.init(file, kind=kind)
    command = "plan" if kind in ("grades", "life") else "solve"
    next_step = f"Wrote {path}. Edit it, then run: wearline {command} {path}"
    say(dumps({"file": str(path)}) if json else next_step)
