"""Exact against simulated figures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from ...model.arrays import Floats, Ints
from ...model.quantities import bins, wear_bins
from ...simulation.estimation.quantities import job_names, level_names, order_names
from ...validation.checks import Check
from ...validation.validate import Validation
from ..method import ENGINE_LABELS
from ..summary import Plot, capitalised, significant
from ..views.policy import words_for
from ..vocabulary import Vocabulary
from .drawing import COLOURS, GREY, INK, MARKERS, PALE, as_percent, label_rows, panels, plain
from .evaluation import policy_map
from .life import draw_life
from .run import convergence

_ENGINES_APART = 0.3  # of a row
_LOPSIDED = 20  # Where the largest share is this many times the median, the axis is logarithmic.
_DECADES_SHOWN = 5


@dataclass(frozen=True)
class _Rows:
    """Quantities that are drawn together: each one's name, and its label."""

    names: Sequence[str]
    labels: Sequence[str]
    title: str
    across: str
    down: str = ""
    are_shares: bool = True


def plots(validation: Validation) -> Iterator[Plot]:
    scenario = validation.scenario
    words = Vocabulary(scenario)

    def checked(name: str, what: str, rows: _Rows) -> Plot:
        description = (
            f"{what}, exact (in brackets) and simulated. On the right is the simulated less the exact "
            "figure, which is in the shaded band if the interval holds it."
        )
        return Plot(name, description, partial(_draw_checks, validation.checks, rows))

    yield convergence(validation.runs[0], validation.g, validation.expected)

    costs = list(validation.evaluation.costs)
    labels = [name.replace("_", " ") for name in costs]
    yield checked("costs", "Each cost", _Rows(costs, labels, "Costs", words.rate_unit, are_shares=False))

    names = list(level_names(scenario).values())
    labels = _bin_labels(bins(scenario.buffer.capacity + 1), Vocabulary())
    rows = _Rows(names, labels, "How full the buffer is", "Share of the time", "Buffer level (units)")
    yield checked("buffer_levels", "The share of the time at each buffer level", rows)

    wear = "age" if words.by_age else "wear"
    labels = [*_bin_labels(wear_bins(scenario), words), words.state_label_or_failed(scenario.wear_states)]
    if not words_for(validation.evaluation).keeps_a_spare:  # Otherwise every order is for a new machine.
        names = list(order_names(scenario).values())
        rows = _Rows(names, labels, f"{wear.capitalize()} at the order", "Share of orders", words.wear_axis)
        yield checked("wear_at_order", f"The {wear} at which the part is ordered", rows)
    if names := list(job_names(scenario).values()):
        rows = _Rows(names, labels, f"{wear.capitalize()} at maintenance", "Share of jobs", words.wear_axis)
        yield checked("wear_at_maintenance", f"The {wear} at which the part is fitted", rows)

    yield policy_map(validation.evaluation)
    life = validation.life
    yield Plot(
        "life",
        f"Wear, buffer, orders, work and shortages over {words.time(life.periods)} of the SimPy model.",
        partial(draw_life, scenario, life),
    )


def _bin_labels(bin_of: Ints, words: Vocabulary) -> list[str]:
    groups = (np.flatnonzero(bin_of == index).tolist() for index in range(bin_of[-1] + 1))
    return [words.span_label(group[0], group[-1]) for group in groups]


def _figures(checks: Sequence[Check], names: Sequence[str]) -> Floats:
    """The exact values, the means and the half-widths; NaN for an interval without ends."""
    by_name = {
        check.quantity: (check.exact, check.estimate.mean, check.estimate.half_width) for check in checks
    }
    figures: Floats = np.array([by_name[name] for name in names]).T
    return np.where(np.isinf(figures), np.nan, figures)


def _draw_checks(checks: Mapping[str, Sequence[Check]], rows: _Rows, ax: Axes) -> None:
    sizes, gaps = panels(ax, columns=(3, 2))
    places = np.arange(len(rows.names))
    exact = _figures(next(iter(checks.values())), rows.names)[0]
    sizes.barh(places, exact, color=PALE, edgecolor=GREY, label="exact")
    gaps.axvspan(-1, 1, color=PALE, alpha=0.6, linewidth=0)
    gaps.axvline(0, color=INK, linewidth=0.8)
    for index, (engine, own_checks) in enumerate(checks.items()):
        _, mean, width = _figures(own_checks, rows.names)
        beside = places + _ENGINES_APART * (index - (len(checks) - 1) / 2)
        marker, colour = MARKERS[index], COLOURS[index]
        sizes.errorbar(mean, beside, xerr=width, fmt=marker, color=colour, ms=4, label=ENGINE_LABELS[engine])
        gaps.plot((mean - exact) / np.where(width > 0, width, np.nan), beside, marker, color=colour, ms=4)

    # Each row's label carries its exact figure, which a short bar could not show.
    write = _share if rows.are_shares else partial(significant, digits=3)
    label_rows(
        sizes, [f"{label}  ({write(figure)})" for label, figure in zip(rows.labels, exact, strict=True)]
    )
    sizes.set(title=rows.title, xlabel=plain(capitalised(rows.across)), ylabel=rows.down)
    if rows.are_shares:
        _scale_shares(exact, sizes)
    gaps.set(xlabel="Difference (half-widths)", ylim=sizes.get_ylim(), yticks=[])


def _share(share: float) -> str:
    return f"{significant(100 * share, 2)}%"


def _scale_shares(shares: Floats, ax: Axes) -> None:
    seen = shares[shares > 0]
    if seen.size and seen.max() > _LOPSIDED * np.median(seen):
        ax.set_xscale("log")
        ax.set_xlim(max(seen.min() / 5, 10.0**-_DECADES_SHOWN), 1.3)
        ax.xaxis.set_minor_locator(NullLocator())
        ax.set_xlabel(f"{ax.get_xlabel()} (log scale)")
    else:
        ax.set_xlim(left=0)
    ax.xaxis.set_major_formatter(as_percent)
