"""The command that says what the records cannot tell."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from . import options
from .output import Report


def resample(
    *,
    records: Annotated[
        Path, Option(metavar="FILE", help="A TOML file that names the records and says how each is read.")
    ],
    line: options.Line,
    policy: options.PolicyText = None,
    resamples: Annotated[int, Option(metavar="N", help="How many times to fit and solve again.")] = 200,
    confidence: options.Confidence = 0.95,
    seed: options.Seed = None,
    output: Report,
) -> None:
    """Say how far the records leave g and the policy in doubt."""
    from ..experiments.resample import resampling
    from ..experiments.resample.fitted_scenario import load_with_fits
    from ..experiments.resample.records_file import fit_records

    fits = fit_records(records)
    scenario = load_with_fits(line.scenario, fits, line.changes)
    run = partial(
        resampling.resample,
        scenario,
        fits,
        options.one_policy(policy),
        resamples=resamples,
        confidence=confidence,
        seed=seed,
    )
    output.present(lambda progress: run(progress=progress), scenario, "resample")
