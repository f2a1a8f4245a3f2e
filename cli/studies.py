"""The commands that run many cases."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..reporting.progress import showing_progress
from . import library, options
from .output import Report

OwnModel = Annotated[
    str | None,
    Option(metavar="FILE.py:CLASS", help="Simulate your own SimPy model. It has no exact figures."),
]


def stress(
    *,
    line: options.Line,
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
    run: options.RunForAVerdict,
    output: Report,
) -> None:
    """Hold a policy fixed while the durations change shape.

    Means are kept, and by default each case is confirmed to 0.1% of g.
    """
    scenario = line.load()
    output.present(
        lambda progress: library.stress(
            scenario,
            options.one_policy(policy),
            against={name: library.load(name) for name in against or []},
            families=options.words(family),
            durations=options.words(duration),
            spreads=options.numbers(spread, "--spread"),
            scales=options.numbers(scale, "--scale"),
            horizon=horizon,
            engine=engine,
            progress=progress,
            **vars(run),
        ),
        scenario,
        "stress",
    )


def compare(
    *,
    line: options.Line,
    policy: Annotated[
        list[str] | None, Option("--policy", metavar="POLICY", help=f"Twice or more. {options.POLICY_HELP}")
    ] = None,
    engine: OwnModel = None,
    run: options.Run,
    output: Report,
) -> None:
    """Compare policies on common random numbers."""
    scenario = line.load()
    output.present(
        lambda progress: library.compare(
            scenario, policy or [], engine=engine, progress=progress, **vars(run)
        ),
        scenario,
        "compare",
    )


def sweep(
    *,
    line: options.Line,
    vary: Annotated[
        list[str] | None, Option(metavar="KEY=VALUES", help="START:STOP:STEP, or A,B,C. Several make a grid.")
    ] = None,
    policy: options.PolicyText = None,
    validate: Annotated[
        bool, Option("--validate", help="Confirm each point by simulation, to 0.2% of g.")
    ] = False,
    engine: OwnModel = None,
    run: options.RunForAVerdict,
    output: Report,
) -> None:
    """Vary any numeric key, and find the cheapest point."""
    from ..experiments.sweep.grid import parse_vary

    scenario = line.load()
    output.present(
        lambda progress: library.sweep(
            scenario,
            parse_vary(vary or []),
            options.one_policy(policy),
            validate=validate,
            engine=engine,
            progress=progress,
            **vars(run),
        ),
        scenario,
        "sweep",
    )


def table(
    file: Annotated[
        str,
        Argument(metavar="FILE", help="A CSV file or a workbook; or example-parts or example-figures."),
    ],
    *,
    base: Annotated[
        str | None,
        Option(metavar="SCENARIO", help="What each row changes, unless it names a base of its own."),
    ] = None,
    validate: Annotated[
        bool, Option("--validate", help="Confirm each row by simulation, to 0.2% of g.")
    ] = False,
    engine: Annotated[
        str | None, Option(metavar="FILE.py:CLASS", help="Validate the rows against your own SimPy model.")
    ] = None,
    reading: options.Reading,
    run: options.RunForAVerdict,
    output: Report,
) -> None:
    """Answer each line of a table, and say which need action.

    Exits with 2 if a row is bad, and otherwise with the worst verdict.
    """
    output.present(
        lambda progress: library.table(
            file, base, validate=validate, engine=engine, progress=progress, **vars(reading), **vars(run)
        ),
        default_folder="table",
    )


def reproduce(
    *,
    line: options.Line,
    run: options.RunForAVerdict,
    output: Report,
) -> None:
    """Run the twelve examples of Gan and Shi (2014).

    By default each point is confirmed to 0.2% of g.
    """
    scenario = line.load()
    output.present(
        lambda progress: library.reproduce(scenario, progress=progress, **vars(run)), scenario, "reproduce"
    )


def plan(
    *,
    line: options.Line,
    policy: Annotated[
        list[str] | None,
        Option(
            "--policy",
            metavar="TODAY",
            help=f"What is done today. {options.POLICY_HELP} Default: run-to-failure.",
        ),
    ] = None,
    records: Annotated[
        Path | None,
        Option(metavar="FILE", help="A TOML file that names your records. Their fits replace wear and laws."),
    ] = None,
    run: options.RunForAVerdict,
    output: Report,
) -> None:
    """Say what to do, what it saves and how sure that is.

    Exits with 0 if simulation confirms the plan's figures, 1 on a mismatch and 3 if inconclusive.
    """
    today = options.one_policy(policy)
    if records is None:
        fits = None
        scenario = line.load()
    else:
        from ..experiments.resample.fitted_scenario import load_with_records

        with showing_progress("fitting the records"):
            scenario, fits = load_with_records(line.scenario, records, line.changes)
    output.present(
        lambda progress: library.plan(scenario, today, records=fits, progress=progress, **vars(run)),
        scenario,
        "plan",
    )
