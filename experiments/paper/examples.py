"""The twelve examples of Gan and Shi (2014), and the figures that they print."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Example:
    number: int
    shown_as: str
    key: str
    values: str
    also: Mapping[str, float] = field(default_factory=dict)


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
class PrintedRow:
    """A legible row of a table. A limit is None where the copy of the paper at hand cannot be read."""

    table: int
    key: str
    value: float
    limits: tuple[int | None, ...]
    g: float


def printed_rows() -> list[PrintedRow]:
    """For comparison only: nothing is computed from these."""
    with Path(__file__).with_name("published.csv").open(encoding="utf-8", newline="") as file:
        return [_printed_row(cells) for cells in csv.DictReader(file)]


def _printed_row(cells: Mapping[str, str]) -> PrintedRow:
    limits = [text for heading, text in cells.items() if heading.startswith("cp")]
    return PrintedRow(
        table=int(cells["table"]),
        key=cells["key"],
        value=float(cells["value"]),
        limits=tuple(int(text) if text else None for text in limits),
        g=float(cells["g"]),
    )
