"""The command that gives one plan."""

from pathlib import Path
from typing import Annotated

from typer import Option

from . import library, options
from .output import present
from .run_options import FOR_A_VERDICT, RunOptions, with_run_options


@with_run_options(FOR_A_VERDICT)
def plan(
    scenario: options.ScenarioName = "paper",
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
    *,
    run: RunOptions,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Say what to do, what it saves and how sure that is.

    Exits with 0 if simulation confirms the plan's figures, 1 on a mismatch and 3 if inconclusive.
    """
    today = options.one_policy(policy)
    if records is None:
        fits = None
        line = options.load_scenario(scenario, settings)
    else:
        from ..experiments.resample.fitted_scenario import load_with_fits
        from ..experiments.resample.records_file import fit_records
        from ..model.overrides import parse_settings

        fits = fit_records(records)
        line = load_with_fits(scenario, fits, parse_settings(settings or []))
    present(
        lambda progress: library.plan(line, today, records=fits, progress=progress, **run),
        json,
        out,
        scenario=line,
        default_folder="plan",
    )
