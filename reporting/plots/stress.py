"""The plots of a stress test."""

from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...experiments.stress.case import StressCase
from ...experiments.stress.result import StressTest
from ...experiments.stress.risk import Risk
from ...experiments.stress.shapes import FAMILIES
from ...experiments.stress.suite import DURATION_LABELS
from ..summary import Plot
from .drawing import BLUE, COLOURS, COST_UNIT, DASHES, INK, MARKERS, grid_with_legend, legend_below, plain

MOST_BARS = 25


def plots(test: StressTest) -> Iterator[Plot]:
    cases = (test.base, *test.cases)
    bars = min(len(cases), MOST_BARS)
    yield Plot(
        "regret",
        "What re-optimising would save in each case, the largest first.",
        partial(draw_regrets, cases),
        (7.0, 1.9 + 0.22 * bars),
    )
    if any(case.family for case in test.cases):
        yield Plot(
            "spread",
            "g against each duration's spread: exact lines, and simulated points with intervals.",
            partial(draw_spreads, test.base, test.cases),
            (7.0, 7.0),
        )
    yield Plot(
        "laws",
        "The laws of the four durations side by side, as the chance of lasting longer than each time.",
        partial(draw_laws, test.base, test.cases),
        (7.0, 6.0),
    )
    risks = test.long_risks or test.risks
    yield Plot(
        "cost_distribution",
        f"The distribution of total cost over {risks[0].horizon:,} periods, in the base and worst case.",
        partial(draw_cost_distribution, risks, risks[0].horizon),
    )


def _look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": DASHES[index % len(DASHES)]}


def draw_regrets(cases: Sequence[StressCase], ax: Axes) -> None:
    ranked = sorted(cases, key=lambda case: -case.regret)[:MOST_BARS]
    place = range(len(ranked))
    bars = ax.barh(
        place, [case.regret for case in ranked], color=BLUE, label="regret, with the best limits beside it"
    )
    ax.bar_label(bars, [str(case.best_policy) for case in ranked], padding=3, fontsize=8)
    ax.set_yticks(place, [plain(case.name) for case in ranked], fontsize=9)
    rest = f": the largest {len(ranked)} of {len(cases)}" if len(cases) > len(ranked) else ""
    ax.set(
        title=f"Regret by case{rest}",
        xlabel=f"g minus the best g ({COST_UNIT})",
        ylim=(len(ranked) - 0.4, -0.6),
    )
    ax.set_xlim(0, 1.25 * ranked[0].regret or 1)
    ax.grid(axis="y", visible=False)
    legend_below(ax, 1)


def draw_spreads(base: StressCase, cases: Sequence[StressCase], ax: Axes) -> None:
    titles = {name: f"{text.capitalize()} alone" for name, text in DURATION_LABELS.items()} | {
        "all": "All together"
    }
    varied = [name for name in titles if any(case.duration == name and case.family for case in cases)]
    with grid_with_legend(ax, len(varied)) as panels:
        for duration, panel in zip(varied, panels, strict=True):
            if panel is not ax:
                panel.sharey(ax)
            panel.axhline(base.g, color=INK, linewidth=0.8, label="as planned")
            for index, family in enumerate(FAMILIES):
                if members := [case for case in cases if (case.duration, case.family) == (duration, family)]:
                    x = [case.spreads.get(duration, fmean(case.spreads.values())) for case in members]
                    widths = np.nan_to_num([case.run.half_width for case in members], posinf=np.nan)
                    look, means = _look(index), [case.run.mean for case in members]
                    panel.plot(x, [case.g for case in members], **look)
                    panel.errorbar(
                        x, means, widths, fmt=MARKERS[index], color=look["color"], markersize=4, capsize=2
                    )
                    panel.plot([], [], marker=MARKERS[index], markersize=4, label=family, **look)
            spread = "Mean spread" if duration == "all" else "Spread"
            panel.set(title=titles[duration], xlabel=f"{spread} (sd / mean)", ylabel=f"g ({COST_UNIT})")


def draw_laws(base: StressCase, cases: Sequence[StressCase], ax: Axes) -> None:
    with grid_with_legend(ax, len(base.laws)) as panels:
        for (duration, planned), panel in zip(base.laws.items(), panels, strict=True):
            title = DURATION_LABELS[duration]
            # Cases come by rising spread, so each family's widest law is the one that is kept.
            kinds = {
                case.family or case.name.removeprefix(f"{case.duration}: "): case.laws[duration]
                for case in cases
                if case.duration in (duration, "all", None)
            }
            end = max(3, *(int(law.inverse_survival(0.002)) + 1 for law in (planned, *kinds.values())))
            periods = np.unique(np.linspace(0, end, 400).astype(int))
            panel.step(
                periods, planned.survival(periods), where="post", color=INK, linewidth=2.2, label="as planned"
            )
            for index, (name, law) in enumerate(kinds.items()):
                label = f"{name} (widest)" if name in FAMILIES[1:] else plain(name)
                look = _look(FAMILIES.index(name) if name in FAMILIES else index + len(FAMILIES))
                panel.step(periods, law.survival(periods), where="post", label=label, **look)
            panel.set(ylim=(1e-3, 1.3), xlim=(0, end))
            panel.set(
                title=title.capitalize(), yscale="log", xlabel="Periods", ylabel="Chance of lasting longer"
            )
            panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def draw_cost_distribution(risks: Sequence[Risk], horizon: int, ax: Axes) -> None:
    low, high = np.quantile(np.concatenate([risk.costs for risk in risks]), [0.0005, 0.998])
    for index, risk in enumerate(risks):
        look, name = _look(index), plain(risk.case) if index == 0 else f"worst case ({plain(risk.case)})"
        sns.ecdfplot(x=risk.costs, label=name, linewidth=1.8, ax=ax, **look)
        ax.plot(
            [risk.total_cost[key].value for key in ("p05", "p50", "p95")],
            [0.05, 0.5, 0.95],
            "o",
            color=look["color"],
        )
    ax.plot([], [], "ko", label="5th, 50th and 95th percentile")
    ax.set(
        title=f"Total cost over {horizon:,} periods",
        xlabel="Total cost",
        ylabel="Chance of no more than this",
    )
    if high > low:
        ax.set_xlim(low, high)
    legend_below(ax, 2)
