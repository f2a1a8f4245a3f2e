"""The commands that simulate one policy on one line."""

from pathlib import Path
from typing import Annotated

from typer import Option

from . import library, options
from .output import Output, Report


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
