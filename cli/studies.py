"""The commands that run many cases."""

from typing import Annotated

from typer import Option

from . import library, options
from .output import present
from .run_options import FOR_A_VERDICT, FOR_AN_INTERVAL, RunOptions, with_run_options

OwnModel = Annotated[
    str | None,
    Option(metavar="FILE.py:CLASS", help="Simulate your own SimPy model. It has no exact figures."),
]


@with_run_options(FOR_A_VERDICT)
def stress(
    scenario: options.ScenarioName = "paper",
    policy: options.PolicyText = None,
    against: Annotated[
        list[str] | None,
        Option(metavar="SCENARIO", help="Stress against your own account of reality. Repeatable."),
    ] = None,
    family: Annotated[
        list[str] | None, Option(metavar="A,B", help="Any of regular, weibull, gamma, lognormal, rare-delay.")
    ] = None,
    duration: Annotated[
        list[str] | None,
        Option(metavar="A,B", help="Any of preventive, corrective, general_order, urgent_order, all, life."),
    ] = None,
    spread: Annotated[
        list[str] | None, Option(metavar="A,B", help="Values of sd / mean. Default: 0.5,1,2.")
    ] = None,
    scale: Annotated[
        list[str] | None, Option(metavar="A,B", help="Factors for the means: 1.5 is 50% late.")
    ] = None,
    horizon: Annotated[float, Option(metavar="N", help="The planning horizon for risk, in periods.")] = 250,
    engine: OwnModel = None,
    *,
    run: RunOptions,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Hold a policy fixed while the durations change shape.

    Means are kept, and by default each case is confirmed to 0.1% of g.
    """
    line = options.load_scenario(scenario, settings)
    present(
        lambda progress: library.stress(
            line,
            options.one_policy(policy),
            against={name: library.load(name) for name in against or []},
            families=options.words(family),
            durations=options.words(duration),
            spreads=options.numbers(spread, "--spread"),
            scales=options.numbers(scale, "--scale"),
            horizon=horizon,
            engine=engine,
            progress=progress,
            **run,
        ),
        json,
        out,
        scenario=line,
        default_folder="stress",
    )


@with_run_options(FOR_AN_INTERVAL)
def compare(
    scenario: options.ScenarioName = "paper",
    policy: Annotated[
        list[str] | None, Option("--policy", metavar="POLICY", help=f"Twice or more. {options.POLICY_HELP}")
    ] = None,
    engine: OwnModel = None,
    *,
    run: RunOptions,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Compare policies on common random numbers."""
    line = options.load_scenario(scenario, settings)
    present(
        lambda progress: library.compare(line, policy or [], engine=engine, progress=progress, **run),
        json,
        out,
        scenario=line,
        default_folder="compare",
    )


@with_run_options(FOR_A_VERDICT)
def sweep(
    scenario: options.ScenarioName = "paper",
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=VALUES", help="START:STOP:STEP, or A,B,C. Several make a grid.")
    ] = None,
    policy: options.PolicyText = None,
    validate: Annotated[
        bool, Option("--validate", help="Confirm each point by simulation, to 0.2% of g.")
    ] = False,
    engine: OwnModel = None,
    *,
    run: RunOptions,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Vary any numeric key, and find the cheapest point."""
    from ..experiments.sweep.grid import parse_vary

    line = options.load_scenario(scenario, settings)
    present(
        lambda progress: library.sweep(
            line,
            parse_vary(vary or []),
            options.one_policy(policy),
            validate=validate,
            engine=engine,
            progress=progress,
            **run,
        ),
        json,
        out,
        scenario=line,
        default_folder="sweep",
    )


@with_run_options(FOR_A_VERDICT)
def reproduce(
    scenario: options.ScenarioName = "paper",
    *,
    run: RunOptions,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Run the twelve examples of Gan and Shi (2014).

    By default each point is confirmed to 0.2% of g.
    """
    line = options.load_scenario(scenario, settings)
    present(
        lambda progress: library.reproduce(line, progress=progress, **run),
        json,
        out,
        scenario=line,
        default_folder="reproduce",
    )
