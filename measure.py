"""`python -m wearline.measure`: the experiments behind the figures in the docs. Not a stable interface."""

from typing import Annotated

from typer import Option, Typer

from .cli import options
from .cli.output import present

app = Typer(help="Measure wearline itself.", add_completion=False, rich_markup_mode=None)


@app.command()
def trust(
    seeds: Annotated[int, Option(min=1, help="Runs for each case.")] = 2000,
    seed: Annotated[int, Option(min=0)] = 0,
    json: options.Json = False,
    out: options.Out = None,
) -> None:
    """The intervals' coverage, and the verdict's false alarms and power."""
    from .experiments.trust.findings import measure_trust

    present(lambda progress: measure_trust(seed, seeds, progress), json, out, default_folder="trust")


@app.command()
def benchmark(json: options.Json = False, out: options.Out = None) -> None:
    """Speed, as ratios to peers in the same run. The peers are in the `benchmark` dependency group."""
    from .experiments.benchmark.benchmark import measure_speed

    present(measure_speed, json, out, default_folder="benchmark")


if __name__ == "__main__":
    app()
