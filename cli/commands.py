"""The commands that work on a scenario."""

from json import dumps
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from . import library, options
from .output import Output, Report, say

OwnModel = Annotated[
    str | None,
    Option(metavar="FILE.py:CLASS", help="Simulate your own SimPy model. It has no exact figures."),
]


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
    output.present(library.solve, line.load(), method=method)


def evaluate(
    *,
    line: options.Line,
    policy: options.PolicyText = None,
    output: Output,
) -> None:
    """Give a policy's exact g, costs and measures."""
    output.present(library.evaluate, line.load(), options.one_policy(policy))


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
    output.present(
        library.simulate,
        line.load(),
        options.one_policy(policy),
        engine=engine,
        trace=trace,
        checkpoint=checkpoint,
        **vars(run),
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
    output.present(
        library.validate,
        line.load(),
        options.one_policy(policy),
        engine=engine,
        expect=expect,
        checkpoint=checkpoint,
        **vars(run),
    )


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
    output.present(
        library.stress,
        line.load(),
        options.one_policy(policy),
        against={name: library.load(name) for name in against or []},
        families=options.words(family),
        durations=options.words(duration),
        spreads=options.numbers(spread, "--spread"),
        scales=options.numbers(scale, "--scale"),
        horizon=horizon,
        engine=engine,
        **vars(run),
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
    output.present(library.compare, line.load(), policy or [], engine=engine, **vars(run))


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

    output.present(
        library.sweep,
        line.load(),
        parse_vary(vary or []),
        options.one_policy(policy),
        validate=validate,
        engine=engine,
        **vars(run),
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
    output.present(library.table, file, base, validate=validate, engine=engine, **vars(reading), **vars(run))


def reproduce(
    *,
    line: options.Line,
    run: options.RunForAVerdict,
    output: Report,
) -> None:
    """Run the twelve examples of Gan and Shi (2014).

    By default each point is confirmed to 0.2% of g.
    """
    output.present(library.reproduce, line.load(), **vars(run))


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
    scenario, fits = line.load_with(records) if records else (line.load(), None)
    output.present(library.plan, scenario, today, records=fits, **vars(run))
