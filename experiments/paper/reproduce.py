"""`reproduce`: the paper's examples, solved again and confirmed by simulation."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...files.bundled import FOLDER, load
from ...model.result import Plot, PlottedResult, Progress, Summary, Table
from ...model.scenario import Scenario
from ...reporting.plots import sweep as sweep_plots
from ...simulation.running.runner import Runner
from ...simulation.running.settings import VERDICT_CONFIDENCE, as_confidence, as_length, as_seed
from ...simulation.running.workers import Workers
from ...validation.verdict import Verdict, tally_of_verdicts, worst
from ..sweep.grid import axes_of
from ..sweep.points import DEFAULT_LENGTH, Point, confirm_points, solve_points
from ..sweep.sweep import steps
from .claims import PaperClaim, check_claims
from .examples import EXAMPLES, Example, PrintedRow, printed_rows

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class SolvedExample(Example):
    rows: tuple[Point, ...] = ()

    @property
    def file_name(self) -> str:
        return self.shown_as.lower().replace(" ", "_")

    def _steps(self) -> Iterator[tuple[Point, dict[str, Any]]]:
        return zip(self.rows, steps(self.rows, len(self.rows)), strict=True)

    def to_dict(self) -> dict[str, Any]:
        rows = [point.to_dict() | step for point, step in self._steps()]
        return {
            "number": self.number,
            "shown_as": self.shown_as,
            "key": self.key,
            "also": {**self.also},
            "rows": rows,
        }

    def table(self) -> Table:
        rows = [point.row() | step for point, step in self._steps()]
        shown = (self.key, "control_limits", "g", "increment", "verdict")
        return Table(
            self.file_name, f"{self.shown_as} (example {self.number})", rows, shown, in_terminal=False
        )


@dataclass(frozen=True)
class PublishedRow:
    """A printed row beside the computed one. The limit for an empty buffer matters only in being 0 or not."""

    table: int
    key: str
    value: float
    published_g: float
    g: float
    published_limits: tuple[int | None, ...]
    control_limits: tuple[int, ...]
    matches: bool


@dataclass(frozen=True, repr=False, eq=False)
class Reproduction(PlottedResult):
    """The `verdict` is that of the simulations. `reconstructed` says that the bundled matrix was used."""

    examples: tuple[SolvedExample, ...]
    published: tuple[PublishedRow, ...]
    claims: tuple[PaperClaim, ...]
    reconstructed: bool
    note: str
    seed: int
    confidence: float

    @property
    def verdict(self) -> Verdict:
        return worst(point.verdict for example in self.examples for point in example.rows if point.verdict)

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "seed": self.seed,
            "reconstructed": self.reconstructed,
            "note": self.note,
            "examples": [example.to_dict() for example in self.examples],
            "published": [asdict(row) for row in self.published],
            "claims": [asdict(claim) for claim in self.claims],
        }

    def summary(self) -> Summary:
        matching, holding = (
            sum(row.matches for row in self.published),
            sum(claim.holds for claim in self.claims),
        )
        verdicts = {
            f"example {example.number}, {point.name}": (point.verdict, point.reason)
            for example in self.examples
            for point in example.rows
            if point.verdict
        }
        published = [
            {
                "table": row.table,
                "value": row.value,
                "published_g": f"{row.published_g:.4f}",
                "g": row.g,
                "published_limits": ",".join(
                    "?" if limit is None else str(limit) for limit in row.published_limits
                ),
                "limits": ",".join(map(str, row.control_limits)),
                "matches": row.matches,
            }
            for row in self.published
        ]
        claims = [asdict(claim) | {"example": str(claim.example or "all")} for claim in self.claims]
        return Summary(
            "Gan and Shi (2014), reproduced",
            f"{matching} of {len(published)} legible published rows match to four decimals"
            f"{', with a matrix that was fitted to those rows' if self.reconstructed else ''}, "
            f"and {holding} of {len(claims)} claims hold.",
            [
                *([] if self.reconstructed else [self.note]),
                tally_of_verdicts(verdicts, self.confidence, self.seed),
                "With an empty buffer the machine is new, so first limits of 5 and of 2 are one policy.",
            ],
            [
                Table("published", "Published and computed", published),
                Table("claims", "The paper's claims", claims),
                *(example.table() for example in self.examples),
            ],
            list(self._plots()),
        )

    def _plots(self) -> Iterator[Plot]:
        description = "Simulated minus exact g at every point, in standard errors, against the normal curve."
        yield Plot("standardised_differences", description, self._draw_differences)
        for example in self.examples:
            if example.shown_as.startswith("Figure"):
                title = f"{example.shown_as}: example {example.number}"
                draw = partial(sweep_plots.draw_line, example.key, example.rows, title)
                yield Plot(
                    example.file_name,
                    f"{title}. g and its increments against {example.key}.",
                    draw,
                    (7.0, 5.0),
                )

    def _draw_differences(self, ax: Axes) -> None:
        import seaborn as sns

        from ...reporting.plots.drawing import GREY, INK, PALE, legend_below

        points = [point for example in self.examples for point in example.rows]
        z = np.array(
            [(p.run.mean - p.g) / p.run.standard_error for p in points if p.run and p.run.standard_error]
        )
        reach = np.ceil(np.abs(z).max(initial=4))
        sns.histplot(
            x=z,
            stat="density",
            bins=20,
            binrange=(-reach, reach),
            color=PALE,
            edgecolor=GREY,
            label=f"{len(z)} points",
            ax=ax,
        )
        x = np.linspace(-reach, reach, 200)
        ax.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), color=INK, label="standard normal")
        ax.set(
            title="Simulation against the solver",
            xlabel="Simulated minus exact g (standard errors)",
            ylabel="Density",
        )
        legend_below(ax, 2)


def reproduce(
    scenario: Scenario | None = None,
    *,
    periods: float | None = None,
    precision: float | str | None = None,
    confidence: float = VERDICT_CONFIDENCE,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Reproduction:
    """Run the twelve examples of Gan and Shi (2014) from a base case; by default, the reconstructed one."""
    bundled = load(FOLDER / "paper.toml")
    base, seed = scenario or bundled, as_seed(seed)
    length, confidence = as_length(periods, precision, "fast", DEFAULT_LENGTH), as_confidence(confidence)
    grids = [
        [{**each.also, each.key: value} for value in axes_of({each.key: each.values})[each.key]]
        for each in EXAMPLES
    ]
    with Workers(workers, scheduler) as pool:
        runner = Runner(pool, progress)
        solved = solve_points(runner, base, list(itertools.chain(*grids)), None)
        points = iter(confirm_points(runner, base, solved, seed, length, confidence))
    examples = [
        SolvedExample(**vars(example), rows=tuple(itertools.islice(points, len(grid))))
        for example, grid in zip(EXAMPLES, grids, strict=True)
    ]
    reconstructed = np.array_equal(base.machine.transitions, bundled.machine.transitions)
    return Reproduction(
        tuple(examples),
        tuple(_beside(row, examples) for row in printed_rows()),
        tuple(check_claims({example.number: (example.key, example.rows) for example in examples})),
        reconstructed,
        (reconstructed and bundled.note) or "The wear matrix is your own, not the reconstructed one.",
        seed,
        confidence,
    )


def _beside(printed: PrintedRow, examples: Sequence[SolvedExample]) -> PublishedRow:
    example = next(each for each in examples if each.shown_as == f"Table {printed.table}")
    point = next(each for each in example.rows if each.values[printed.key] == printed.value)
    limits = point.control_limits or ()
    same_limits = (
        len(limits) == len(printed.limits)
        and (limits[0] == 0) == (printed.limits[0] == 0)
        and all(theirs in (None, ours) for theirs, ours in zip(printed.limits[1:], limits[1:], strict=True))
    )
    matches = same_limits and f"{point.g:.4f}" == f"{printed.g:.4f}"
    return PublishedRow(
        printed.table, printed.key, printed.value, printed.g, point.g, printed.limits, limits, matches
    )
