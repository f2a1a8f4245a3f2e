"""Exact against simulated figures."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from ...model.arrays import Floats, Ints
from ...model.formats import capitalised
from ...model.quantities import bins, wear_bins
from ...simulation.estimation.quantities import job_names, level_names, order_names
from ...simulation.run import Run
from ...validation.validate import Validation
from ...validation.verdict import Check
from ..method import ENGINE_LABELS
from ..policy_words import runs_of
from ..summary import Plot, significant
from ..views import plots
from ..views.policy import words_for
from ..views.validation import policy_as_run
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


@plots.register
def _validation_plots(validation: Validation) -> Iterator[Plot]:
    words = Vocabulary(validation.scenario)
    main, exact = validation.runs[0], validation.claim.figures
    yield convergence(main, exact.get("g"), validation.expected)
    labels = [name.replace("_", " ") for name in main.costs]
    rows = _Rows(list(main.costs), labels, "Costs", words.rate_unit, are_shares=False)
    yield _checked(validation, "costs", "Each cost", rows)
    if exact:
        yield from _shares(validation, words)
    if validation.model is None:  # The map marks the states that the built-in line never gets to.
        yield policy_map(validation.evaluation)
    length = words.time(validation.life.periods)
    description = f"Wear, buffer, orders, work and shortages over {length} of the SimPy model."
    yield Plot("life", description, partial(draw_life, validation.scenario, validation.life))


def _checked(validation: Validation, name: str, what: str, rows: _Rows) -> Plot:
    is_claimed = validation.claim.expected.keys() & rows.names
    if not (is_claimed or validation.claim.figures):
        description = f"{what}, simulated, with its interval."
        return Plot(name, description, partial(_draw_estimates, validation.runs[0], rows))
    kind = "claimed" if is_claimed else "exact"
    description = (
        f"{what}, {kind} (in brackets) and simulated. On the right is the simulated less the {kind} "
        "figure, which is in the shaded band if the interval holds it."
    )
    return Plot(name, description, partial(_draw_checks, validation, kind, rows))


def _shares(validation: Validation, words: Vocabulary) -> Iterator[Plot]:
    scenario = validation.scenario
    names = list(level_names(scenario).values())
    labels = _bin_labels(bins(scenario.buffer.capacity + 1), Vocabulary())
    rows = _Rows(names, labels, "How full the buffer is", "Share of the time", "Buffer level (units)")
    yield _checked(validation, "buffer_levels", "The share of the time at each buffer level", rows)

    wear = "age" if words.by_age else "wear"
    labels = [*_bin_labels(wear_bins(scenario), words), words.state_label_or_failed(scenario.wear_states)]
    if not words_for(policy_as_run(validation)).keeps_a_spare:  # Otherwise every order is for a new machine.
        names = list(order_names(scenario).values())
        rows = _Rows(names, labels, f"{wear.capitalize()} at the order", "Share of orders", words.wear_axis)
        yield _checked(validation, "wear_at_order", f"The {wear} at which the part is ordered", rows)
    if names := list(job_names(scenario).values()):
        rows = _Rows(names, labels, f"{wear.capitalize()} at maintenance", "Share of jobs", words.wear_axis)
        yield _checked(validation, "wear_at_maintenance", f"The {wear} at which the part is fitted", rows)


def _bin_labels(bin_of: Ints, words: Vocabulary) -> list[str]:
    return [words.span_label(first, last) for first, last, _ in runs_of(bin_of)]


def _figures(run: Run, checks: Sequence[Check], names: Sequence[str]) -> Floats:
    """The claimed values, the means and the half-widths. NaN is no claim, or an interval without ends."""
    by_name = {name: (np.nan, cost.mean, cost.half_width) for name, cost in run.costs.items()}
    for check in reversed(checks):
        by_name[check.quantity] = (check.exact, check.estimate.mean, check.estimate.half_width)
    figures: Floats = np.array([by_name[name] for name in names]).T
    return np.where(np.isinf(figures), np.nan, figures)


def _draw_estimates(run: Run, rows: _Rows, ax: Axes) -> None:
    _, means, widths = _figures(run, (), rows.names)
    ax.barh(range(len(means)), means, xerr=widths, color=PALE, edgecolor=GREY)
    label_rows(ax, rows.labels)
    ax.set(title=rows.title, xlabel=plain(capitalised(rows.across)))


def _draw_checks(validation: Validation, kind: str, rows: _Rows, ax: Axes) -> None:
    sizes, gaps = panels(ax, columns=(3, 2))
    places = np.arange(len(rows.names))
    by_engine = {
        run.engine: _figures(run, validation.checks[run.engine], rows.names) for run in validation.runs
    }
    exact = by_engine[validation.runs[0].engine][0]
    sizes.barh(places, exact, color=PALE, edgecolor=GREY, label=kind)
    gaps.axvspan(-1, 1, color=PALE, alpha=0.6, linewidth=0)
    gaps.axvline(0, color=INK, linewidth=0.8)
    for index, (engine, (_, mean, width)) in enumerate(by_engine.items()):
        beside = places + _ENGINES_APART * (index - (len(by_engine) - 1) / 2)
        marker, colour = MARKERS[index], COLOURS[index]
        sizes.errorbar(mean, beside, xerr=width, fmt=marker, color=colour, ms=4, label=ENGINE_LABELS[engine])
        gaps.plot((mean - exact) / np.where(width > 0, width, np.nan), beside, marker, color=colour, ms=4)

    # Each row's label carries its exact figure, which a short bar could not show.
    write = _share if rows.are_shares else partial(significant, digits=3)
    brackets = ["" if np.isnan(figure) else f"  ({write(figure)})" for figure in exact]
    label_rows(sizes, [label + bracket for label, bracket in zip(rows.labels, brackets, strict=True)])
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
