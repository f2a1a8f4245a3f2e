"""The command that says what the records cannot tell."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from . import options
from .output import present


def resample(
    records: Annotated[
        Path, Option(metavar="FILE", help="A TOML file that names the records and says how each is read.")
    ],
    scenario: options.ScenarioName = "paper",
    policy: options.PolicyText = None,
    resamples: Annotated[int, Option(metavar="N", help="How many times to fit and solve again.")] = 200,
    confidence: options.Confidence = 0.95,
    seed: options.Seed = None,
    settings: options.Settings = None,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """Say how far the records leave g and the policy in doubt."""
    from ..experiments.resample import resampling
    from ..experiments.resample.fitted_scenario import load_with_fits
    from ..experiments.resample.records_file import fit_records
    from ..model.overrides import parse_settings

    fits = fit_records(records)
    line = load_with_fits(scenario, fits, parse_settings(settings or []))
    run = partial(
        resampling.resample,
        line,
        fits,
        options.one_policy(policy),
        resamples=resamples,
        confidence=confidence,
        seed=seed,
    )
    present(lambda progress: run(progress=progress), json, out, scenario=line, default_folder="resample")
