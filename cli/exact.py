"""The commands that need no simulation."""

from json import dumps
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import library, options
from .output import Output, say


def solve(
    *,
    line: options.Line,
    method: Annotated[
        str,
        Option(
            metavar="exact|paper", help="paper takes the five steps of Gan and Shi, which can miss the best."
        ),
    ] = "exact",
    output: Output,
) -> None:
    """Find the best control limits and their exact cost g."""
    scenario = line.load()
    output.present(lambda _: library.solve(scenario, method=method), scenario)


def evaluate(
    *,
    line: options.Line,
    policy: options.PolicyText = None,
    output: Output,
) -> None:
    """Give a policy's exact g, costs and measures."""
    scenario = line.load()
    output.present(lambda _: library.evaluate(scenario, options.one_policy(policy)), scenario)


def init(
    file: Annotated[Path, Argument(metavar="FILE", help="The TOML file to write. It must not exist yet.")],
    kind: Annotated[
        str | None,
        Option(
            metavar="KIND",
            help="grades for a machine whose condition is graded, life for one of which only the age is "
            "known, pump and bearing for the same in a two-shift plant, or paper.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Write a commented scenario to edit."""
    path = library.init(file, kind=kind)
    command = "solve" if kind in (None, "paper") else "plan"
    next_step = f"Wrote {path}. Edit it, then run: wearline {command} {path}"
    say(dumps({"file": str(path)}) if json else next_step)
