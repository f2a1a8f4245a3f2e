"""`reproduce`: the paper's examples, solved again and confirmed by simulation."""

import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...files.bundled import FOLDER, load
from ...model.result import PlottedResult, Progress
from ...model.scenario import Scenario
from ...simulation.running.runner import Runner
from ...simulation.running.settings import VERDICT_CONFIDENCE, as_confidence, as_length, as_seed
from ...simulation.running.workers import Workers
from ...validation.verdict import Verdict, worst
from ..sweep.grid import axes_of
from ..sweep.points import DEFAULT_LENGTH, Point, confirm_points, solve_points
from ..sweep.sweep import steps
from .claims import PaperClaim, check_claims
from .examples import EXAMPLES, Example, PrintedRow, printed_rows


@dataclass(frozen=True)
class SolvedExample(Example):
    rows: tuple[Point, ...] = ()

    @property
    def steps(self) -> list[dict[str, Any]]:
        return steps(self.rows, len(self.rows))

    def to_dict(self) -> dict[str, Any]:
        rows = [point.to_dict() | step for point, step in zip(self.rows, self.steps, strict=True)]
        return {
            "number": self.number,
            "shown_as": self.shown_as,
            "key": self.key,
            "also": {**self.also},
            "rows": rows,
        }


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
