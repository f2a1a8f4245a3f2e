"""The commands that simulate one policy on one line."""

from pathlib import Path
from typing import Annotated

from typer import Option

from . import library, options
from .output import present
from .run_options import FOR_A_VERDICT, FOR_AN_INTERVAL, RunOptions, with_run_options


@with_run_options(FOR_AN_INTERVAL)
def simulate(
    scenario: options.ScenarioName = "paper",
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
    *,
    run: RunOptions,
    checkpoint: options.CheckpointFile = None,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.OutIfAsked = None,
) -> None:
    """Estimate a policy's g, costs and measures by simulation."""
    line = options.load_scenario(scenario, settings)
    present(
        lambda progress: library.simulate(
            line,
            options.one_policy(policy),
            engine=engine,
            trace=trace,
            checkpoint=checkpoint,
            progress=progress,
            **run,
        ),
        json,
        out,
        scenario=line,
    )


@with_run_options(FOR_A_VERDICT)
def validate(
    scenario: options.ScenarioName = "paper",
    policy: options.PolicyText = None,
    engine: Annotated[
        str,
        Option(
            metavar="both|fast|simpy|FILE.py:CLASS",
            help="The engines to check against, or your own SimPy model.",
        ),
    ] = "both",
    expect: Annotated[
        str | None,
        Option(
            metavar="G|LOW:HIGH",
            help="Test your own figure for g, or a range that holds it, in place of the solver's.",
        ),
    ] = None,
    *,
    run: RunOptions,
    checkpoint: options.CheckpointFile = None,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Check the exact figures against simulation.

    By default g is checked to 0.02%. Exits with 0 if confirmed, 1 on a mismatch and 3 if inconclusive.
    """
    line = options.load_scenario(scenario, settings)
    present(
        lambda progress: library.validate(
            line,
            options.one_policy(policy),
            engine=engine,
            expect=expect,
            checkpoint=checkpoint,
            progress=progress,
            **run,
        ),
        json,
        out,
        scenario=line,
        default_folder="validate",
    )
