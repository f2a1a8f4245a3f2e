"""The commands for one policy on one line."""

from json import dumps
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import library, options
from .output import Output, Report, say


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


def simulate(
    *,
    line: options.Line,
    policy: options.PolicyText = None,
    engine: Annotated[
        str | None,
        Option(
            metavar="fast|simpy|FILE.py:CLASS",
            help="The compiled engine (the default), the SimPy model, or your own subclass of it.",
        ),
    ] = None,
    trace: Annotated[
        Path | None, Option(metavar="FILE", help="Write the SimPy model's events as CSV.")
    ] = None,
    run: options.Run,
    checkpoint: options.CheckpointFile = None,
    output: Output,
) -> None:
    """Estimate a policy's g, costs and measures by simulation."""
    scenario = line.load()
    output.present(
        lambda progress: library.simulate(
            scenario,
            options.one_policy(policy),
            engine=engine,
            trace=trace,
            checkpoint=checkpoint,
            progress=progress,
            **vars(run),
        ),
        scenario,
    )


def validate(
    *,
    line: options.Line,
    policy: options.PolicyText = None,
    engine: Annotated[
        str,
        Option(
            metavar="both|fast|simpy|FILE.py:CLASS",
            help="The engines to check against, or your own SimPy model.",
        ),
    ] = "both",
    expect: Annotated[
        list[str] | None,
        Option(
            metavar="[NAME=]FIGURE",
            help="Check your own figure for g, or for a cost or measure by its name. It may be a range, "
            "LOW:HIGH. Repeatable.",
        ),
    ] = None,
    run: options.RunForAVerdict,
    checkpoint: options.CheckpointFile = None,
    output: Report,
) -> None:
    """Check the exact figures, or your own, against simulation.

    By default g is checked to 0.02%. Exits with 0 if confirmed, 1 on a mismatch and 3 if inconclusive.
    """
    scenario = line.load()
    output.present(
        lambda progress: library.validate(
            scenario,
            options.one_policy(policy),
            engine=engine,
            expect=expect,
            checkpoint=checkpoint,
            progress=progress,
            **vars(run),
        ),
        scenario,
        "validate",
    )
