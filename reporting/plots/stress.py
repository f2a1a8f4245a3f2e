"""The plots of a stress test."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from ...experiments.stress.case import StressCase
from ...experiments.stress.result import StressTest
from ...experiments.stress.risk import Risk
from ...experiments.stress.shapes import FAMILIES
from ...experiments.stress.suite import DURATION_LABELS
from ..summary import Plot
from ..vocabulary import Vocabulary
from .drawing import (
    BLUE,
    COLOURS,
    DASHES,
    INK,
    MARKERS,
    ORANGE,
    grid_with_legend,
    legend_below,
    panels,
    plain,
)

_MOST_BARS = 20
_SHORTEST_TAIL = 0.002  # A law is drawn until this share of its durations is left.
_PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


def plots(test: StressTest) -> Iterator[Plot]:
    words = Vocabulary(test.base.scenario)
    yield Plot(
        "cases" if test.model else "regret",
        "How far each case moves the simulated g, with the case's own interval."
        if test.model
        else "How far each case moves g, and what re-optimising for it would save.",
        partial(_draw_cases, test, words),
        (7.0, 1.6 + 0.22 * min(len(test.cases) + 1, _MOST_BARS)),
    )
    if any(case.family for case in test.cases):
        yield Plot(
            "spread",
            "g against each duration's spread. The points with intervals are simulated.",
            partial(_draw_spreads, test, words),
            (7.0, 7.0),
        )
    yield Plot(
        "laws",
        "The laws of the durations side by side, as the chance of lasting longer than each time.",
        partial(_draw_laws, test, words),
        (7.0, 6.0),
    )
    if risks := test.long_risks or test.risks:
        yield Plot(
            "cost_distribution",
            f"The distribution of total cost over {words.time(risks[0].horizon)}, as planned and at worst.",
            partial(_draw_cost_distribution, risks, words),
        )


def _look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def _notable_cases(test: StressTest) -> list[StressCase]:
    """Those of most regret, and then those that move g most; the dearest first."""
    cases = (test.base, *test.cases)
    by_regret = sorted((case for case in cases if case.regret > 0), key=lambda case: -case.regret)
    by_change = sorted(cases, key=lambda case: -abs(case.g - test.base.g))
    chosen = list(dict.fromkeys([*by_regret[: _MOST_BARS // 2], *by_change]))[:_MOST_BARS]
    return sorted(chosen, key=lambda case: -case.g)


def _draw_cases(test: StressTest, words: Vocabulary, ax: Axes) -> None:
    cases = _notable_cases(test)
    places = range(len(cases))
    shown = [ax] if test.model else panels(ax, columns=(1, 1))
    changes = shown[0]
    widths = np.nan_to_num([case.run.half_width for case in cases], posinf=np.nan) if test.model else None
    changes.barh(places, [case.g - test.base.g for case in cases], xerr=widths, color=BLUE)
    changes.axvline(0, color=INK, linewidth=0.8)
    changes.set_yticks(places, [plain(case.name) for case in cases], fontsize=9)
    count = len(test.cases) + 1
    left_out = f"\n({len(cases)} of {count} cases)" if count > len(cases) else ""
    changes.set_title(f"Change in {'simulated g' if test.model else 'g'}{left_out}")
    if not test.model:
        _draw_regrets(cases, shown[1])
    for panel in shown:
        panel.set(xlabel=plain(words.rate_unit), ylim=(len(cases) - 0.4, -0.6))
        panel.grid(axis="y", visible=False)


def _draw_regrets(cases: Sequence[StressCase], ax: Axes) -> None:
    ax.barh(range(len(cases)), [case.regret for case in cases], color=ORANGE)
    ax.set(title="Regret", yticks=[])
    if not any(case.regret for case in cases):
        note = "None: the policy held\nis best in every case"
        ax.text(0.5, 0.5, note, ha="center", va="center", transform=ax.transAxes)
        ax.set_xticks([])


def _draw_spreads(test: StressTest, words: Vocabulary, ax: Axes) -> None:
    titles = {name: f"{text.capitalize()} alone" for name, text in DURATION_LABELS.items()}
    titles["all"] = "All together"
    varied = [name for name in titles if any(case.duration == name and case.family for case in test.cases)]
    with grid_with_legend(ax, len(varied)) as places:
        for duration, panel in zip(varied, places, strict=True):
            if panel is not ax:
                panel.sharey(ax)
            panel.axhline(test.base.g, color=INK, linewidth=0.8, label="as planned")
            for index, family in enumerate(FAMILIES):
                members = [case for case in test.cases if (case.duration, case.family) == (duration, family)]
                if members:
                    _draw_family(members, test.base, index, panel)
            spread = "Mean spread" if duration == "all" else "Spread"
            panel.set(title=titles[duration], xlabel=f"{spread} (sd / mean)", ylabel=plain(words.g_axis))


def _mean_spreads(cases: Sequence[StressCase], base: StressCase) -> list[float]:
    """For each case, over the laws that these cases change. One that stays as planned does not count."""
    changed = [name for name, law in base.laws.items() if any(case.laws[name] != law for case in cases)]
    names = changed or [name for name in base.laws if cases[0].duration in (name, "all")]
    return [fmean(case.spreads[name] for name in names) for case in cases]


def _draw_family(cases: Sequence[StressCase], base: StressCase, index: int, ax: Axes) -> None:
    look = _look(index)
    spreads = _mean_spreads(cases, base)
    simulated = [case.run.mean for case in cases]
    widths = np.nan_to_num([case.run.half_width for case in cases], posinf=np.nan)
    ax.plot(spreads, [case.g for case in cases], **look)
    ax.errorbar(spreads, simulated, widths, fmt=MARKERS[index], color=look["color"], markersize=4, capsize=2)
    ax.plot([], [], marker=MARKERS[index], markersize=4, label=cases[0].family, **look)


def _draw_laws(test: StressTest, words: Vocabulary, ax: Axes) -> None:
    with grid_with_legend(ax, len(test.base.laws)) as places:
        for (duration, planned), panel in zip(test.base.laws.items(), places, strict=True):
            # Cases come by rising spread, so each family's widest law is the one that is kept.
            others = {
                case.family or case.name.removeprefix(f"{case.duration}: "): case.laws[duration]
                for case in test.cases
                if case.duration in (duration, "all", None) and duration in case.laws
            }
            end = max(
                3, *(int(law.inverse_survival(_SHORTEST_TAIL)) + 1 for law in (planned, *others.values()))
            )
            periods = np.unique(np.linspace(0, end, 400).astype(int))
            unit, unit_name = words.time_axis(end)
            times = periods / unit
            panel.step(times, planned.survival(periods), where="post", color=INK, lw=2.2, label="as planned")
            for index, (name, law) in enumerate(others.items()):
                label = f"{name} (widest)" if name in FAMILIES[1:] else plain(name)
                look = _look(FAMILIES.index(name) if name in FAMILIES else index + len(FAMILIES))
                panel.step(times, law.survival(periods), where="post", label=label, **look)
            panel.set(title=DURATION_LABELS[duration].capitalize(), xlabel=unit_name.capitalize())
            # The limits come first: a duration of 0 has no chance above 0 to take a log scale from.
            panel.set(xlim=(0, end / unit), ylim=(1e-3, 1.3), ylabel="Chance of lasting longer")
            panel.set_yscale("log")
            panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            panel.yaxis.set_major_formatter(lambda chance, _: f"{100 * chance:g}%")
            panel.yaxis.set_minor_locator(NullLocator())


def _draw_cost_distribution(risks: Sequence[Risk], words: Vocabulary, ax: Axes) -> None:
    for index, risk in enumerate(risks):
        look = _look(index)
        name = f"worst case ({risk.case})" if index else risk.case
        sns.ecdfplot(x=risk.costs, label=plain(name), linewidth=1.8, ax=ax, **look)
        percentiles = [risk.total_cost[key].value for key in _PERCENTILES]
        ax.plot(percentiles, list(_PERCENTILES.values()), "o", color=look["color"])
    ax.plot([], [], "ko", label="5th, 50th and 95th percentile")
    ax.set(
        title=f"Total cost over {words.time(risks[0].horizon)}",
        xlabel=plain(f"Total cost ({words.cost_unit})") if words.has_currency else "Total cost",
        ylabel="Chance of no more than this",
    )
    # A few ruinous histories would squeeze all the others against the axis.
    low, high = np.quantile(np.concatenate([risk.costs for risk in risks]), [0.0005, 0.99])
    if high > low:
        ax.set_xlim(low, high)
    ax.xaxis.set_major_locator(MaxNLocator(6))
    ax.xaxis.set_major_formatter("{x:,.10g}")
    legend_below(ax, 2)
