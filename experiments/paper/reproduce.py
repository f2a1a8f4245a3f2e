"""`reproduce`: the twelve examples of Gan and Shi (2014), solved again and confirmed by simulation."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from ...analytic.solver import require_the_papers_line
from ...files.scenario_file import FOLDER, load
from ...model.keys import keys_of
from ...model.result import PlottedResult
from ...model.scenario import Scenario
from ...simulation.running.options import VERDICT_CONFIDENCE, RunKeywords, RunOptions, with_run_keywords
from ...validation.verdict import Verdict, worst
from ..sweep.grid import axes_of, points_of
from ..sweep.points import Point, simulate_points, solve_points, steps
from .claims import PaperClaim, check_claims


@dataclass(frozen=True)
class Example:
    number: int
    shown_as: str
    key: str
    values: str
    also: Mapping[str, float] = field(default_factory=dict)
    rows: tuple[Point, ...] = ()  # once it is solved

    @property
    def grid(self) -> list[dict[str, float]]:
        return [{**self.also, **point} for point in points_of(axes_of({self.key: self.values}))]

    @property
    def steps(self) -> list[dict[str, Any]]:
        return steps(self.rows, len(self.rows))

    def to_dict(self) -> dict[str, Any]:
        rows = [point.to_dict() | step for point, step in zip(self.rows, self.steps, strict=True)]
        return keys_of(self, "number", "shown_as", "key", "also") | {"rows": rows}


EXAMPLES = (
    Example(1, "Table 1", "corrective.cost_rate", "4:8:0.5"),
    Example(2, "Table 2", "preventive.cost_rate", "2:6:0.5", {"corrective.cost_rate": 6}),
    Example(3, "Figure 2", "corrective.cost_rate", "4:20:0.5"),
    Example(4, "Figure 3", "preventive.cost_rate", "2:18:0.5", {"corrective.cost_rate": 18}),
    Example(5, "Table 3", "urgent_order.cost", "6:14:1"),
    Example(6, "Table 4", "general_order.cost", "2:10:1", {"urgent_order.cost": 11}),
    Example(7, "Figure 4", "urgent_order.cost", "6:64:2"),
    Example(8, "Figure 5", "general_order.cost", "2:31:1", {"urgent_order.cost": 32}),
    Example(9, "Table 5", "buffer.holding_cost", "0.1:1.7:0.2"),
    Example(10, "Figure 6", "buffer.holding_cost", "0.1:8.8:0.3"),
    Example(11, "Table 6", "buffer.shortage_cost", "3:27:3"),
    Example(12, "Figure 7", "buffer.shortage_cost", "3:61:2"),
)


@dataclass(frozen=True)
class PublishedRow:
    """A printed row beside the computed one. A limit is None where the copy at hand cannot be read."""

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
    """The paper's examples, solved again.

    Attributes:
        examples: Each with its `number`, the varied `key`, what is `also` set, and `rows` as in a `Sweep`.
        published: Each legible row of the paper's tables beside the computed one, and whether it `matches`.
        claims: What the paper says of an `example`, whether it `holds`, and the `evidence`.
        reconstructed: Whether the bundled wear matrix was used. It was fitted to the published rows.
        note: Where the matrix came from.
        seed: Gives the same simulations again.
        confidence: Of all the verdicts together.
    """

    examples: tuple[Example, ...]
    published: tuple[PublishedRow, ...]
    claims: tuple[PaperClaim, ...]
    reconstructed: bool
    note: str
    seed: int
    confidence: float

    @property
    def verdict(self) -> Verdict | None:
        """The worst verdict of the simulations. It says nothing of the paper's rows or claims."""
        return worst(point.verdict for example in self.examples for point in example.rows)

    def to_dict(self) -> dict[str, Any]:
        return keys_of(self, "verdict", "seed", "reconstructed", "note", "examples", "published", "claims")


@with_run_keywords
def reproduce(
    scenario: Scenario | None = None,
    *,
    confidence: float = VERDICT_CONFIDENCE,
    **run: Unpack[RunKeywords],
) -> Reproduction:
    """Run the twelve examples of Gan and Shi (2014), and set them beside what the paper prints and claims.

    Args:
        scenario: The base case, with none of the plant rules. By default, the reconstructed one.
        periods: The length of each point's simulation; with `precision`, the most to spend.
        precision: The half-width to reach for each g, such as 0.01 or "1%". By default 0.2%.
        confidence: The chance that no point gets a false mismatch.

    Returns:
        A `Reproduction`: the examples' 240 points, the published rows, and the paper's claims.

    >>> import wearline
    >>> found = wearline.reproduce(periods=100, seed=0)
    >>> [claim.example for claim in found.claims if not claim.holds]
    [10]
    """
    bundled = load(FOLDER / "paper.toml")
    base = bundled if scenario is None else scenario
    require_the_papers_line(
        base, "its figures and claims are not about this line. Use `sweep` to vary this line's prices."
    )
    options = RunOptions.checked(confidence, **run)

    grid = [values for example in EXAMPLES for values in example.grid]
    points = iter(simulate_points(base, solve_points(base, grid, None, options), options))
    examples = [replace(example, rows=tuple(islice(points, len(example.grid)))) for example in EXAMPLES]
    reconstructed = np.array_equal(base.machine.transitions, bundled.machine.transitions)
    note = str(bundled.note) if reconstructed else "The wear matrix is your own, not the reconstructed one."
    return Reproduction(
        examples=tuple(examples),
        published=tuple(_published_rows(examples)),
        claims=tuple(check_claims({example.number: (example.key, example.rows) for example in examples})),
        reconstructed=reconstructed,
        note=note,
        seed=options.seed,
        confidence=confidence,
    )


def _published_rows(examples: Sequence[Example]) -> Iterator[PublishedRow]:
    """The legible rows of the paper's tables. They are for comparison only: nothing is computed from them."""
    text = Path(__file__).with_name("published.csv").read_text(encoding="utf-8")
    for cells in csv.DictReader(text.splitlines()):
        example = next(each for each in examples if each.shown_as == f"Table {cells['table']}")
        point = next(each for each in example.rows if each.values[cells["key"]] == float(cells["value"]))
        printed = tuple(
            int(cell) if cell else None for title, cell in cells.items() if title.startswith("cp")
        )
        limits = point.control_limits or ()
        yield PublishedRow(
            table=int(cells["table"]),
            key=cells["key"],
            value=float(cells["value"]),
            published_g=float(cells["g"]),
            g=point.g,
            published_limits=printed,
            control_limits=limits,
            matches=_same_limits(printed, limits) and f"{point.g:.4f}" == f"{float(cells['g']):.4f}",
        )


def _same_limits(printed: Sequence[int | None], computed: Sequence[int]) -> bool:
    if len(printed) != len(computed):
        return False
    # With an empty buffer the machine is new, so that limit matters only in being 0 or not.
    if (printed[0] == 0) != (computed[0] == 0):
        return False
    return all(theirs in (None, ours) for theirs, ours in zip(printed[1:], computed[1:], strict=True))
