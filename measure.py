"""`python -m wearline.measure`: the experiments behind the figures in the docs. Not a stable interface."""

from typing import Annotated

from typer import Option, Typer

from .cli import options
from .cli.output import Report

app = Typer(help="Measure wearline itself.", add_completion=False, rich_markup_mode=None)


@app.command()
@options.with_groups
def trust(
    *,
    seeds: Annotated[int, Option(min=1, help="Runs for each case.")] = 2000,
    seed: Annotated[int, Option(min=0)] = 0,
    output: Report,
) -> None:
    """The intervals' coverage, and the verdict's false alarms and power."""
    from .experiments.trust.findings import measure_trust

    output.present(measure_trust, seed, seeds)


@app.command()
@options.with_groups
def benchmark(output: Report) -> None:
    """Speed, as ratios to peers in the same run. The peers are in the `benchmark` dependency group."""
    from .experiments.benchmark.benchmark import measure_speed

    output.present(measure_speed)


if __name__ == "__main__":
    app()
