"""The view of `reproduce`."""

from dataclasses import asdict
from functools import partial
from typing import Any

from ...experiments.paper.reproduce import Example, PublishedRow, Reproduction
from ..summary import Summary, Table, in_words
from ..vocabulary import Vocabulary
from . import summarise
from .cases import tally_of_verdicts
from .sweep import point_rows, printed_point


@summarise.register
def _reproduction_summary(found: Reproduction) -> Summary:
    matching = sum(row.matches for row in found.published)
    holding = sum(claim.holds for claim in found.claims)
    fitted = ", with a matrix that was fitted to those rows" if found.reconstructed else ""
    claims = [asdict(claim) | {"example": str(claim.example or "all")} for claim in found.claims]
    return Summary(
        "Gan and Shi (2014), reproduced",
        f"{matching} of {len(found.published)} legible published rows match to four decimals{fitted}, "
        f"and {holding} of {len(claims)} claims hold.",
        _notes(found),
        [
            Table("published", "Published and computed", [_published_row(row) for row in found.published]),
            Table("claims", "The paper's claims", claims),
            *map(_example_table, found.examples),
        ],
    )


def file_name(example: Example) -> str:
    return example.shown_as.lower().replace(" ", "_")


def title_of(example: Example) -> str:
    varied = in_words(example.key).lower()
    return f"g against {varied}, as in {example.shown_as} of Gan and Shi (example {example.number})"


def _notes(found: Reproduction) -> dict[str, str]:
    verdicts = {
        f"example {example.number}, {point.name}": (point.verdict, point.reason)
        for example in found.examples
        for point in example.rows
        if point.verdict
    }
    notes = {} if found.reconstructed else {"matrix": found.note}
    notes["verdicts"] = tally_of_verdicts(verdicts, found.confidence, found.seed)
    notes["first limit"] = (
        "With an empty buffer the machine is new, so first limits of 5 and of 2 are one policy."
    )
    return notes


def _published_row(row: PublishedRow) -> dict[str, Any]:
    return {
        "table": row.table,
        "value": row.value,
        "published_g": f"{row.published_g:.4f}",
        "g": row.g,
        "published_limits": ",".join("?" if limit is None else str(limit) for limit in row.published_limits),
        "limits": ",".join(map(str, row.control_limits)),
        "matches": row.matches,
    }


def _example_table(example: Example) -> Table:
    return Table(
        file_name(example),
        title_of(example),
        point_rows(example.rows, example.steps),
        shown=(example.key, "control_limits", "g", "increment", "verdict"),
        in_terminal=False,
        printed=partial(printed_point, [example.key], Vocabulary()),
    )
