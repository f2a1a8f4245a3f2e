"""The plots of a stress test."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from statistics import fmean

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator

from ...experiments.stress.result import StressCase, StressTest
from ...experiments.stress.risk import Risk
from ...experiments.stress.shapes import FAMILIES
from ...experiments.stress.suite import DURATION_LABELS
from ...model.formats import capitalised
from ..summary import Plot
from ..views import plots
from ..views.stress import case_label, family_label
from ..vocabulary import Vocabulary
from .drawing import BLUE, INK, MARKERS, ORANGE, as_percent, label_rows, look_of, panels, plain

_MOST_BARS = 16
_SHORTEST_TAIL = 0.002  # A law is drawn until this share of its durations is left.
_PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}


@plots.register
def _stress_plots(test: StressTest) -> Iterator[Plot]:
    words = Vocabulary(test.base.scenario)
    description = "How far each case moves g, and its regret: what re-optimising for it would save."
    if test.model:
        description = "How far each case moves the simulated g, with the case's own interval."
    if (count := 1 + len(test.cases)) > _MOST_BARS:
        description += f" Of {count} cases, the {_MOST_BARS} that matter most are shown."
    yield Plot("cases" if test.model else "regret", description, partial(_draw_cases, test, words))
    if any(case.family for case in test.cases):
        description = "g against each duration's spread. The points with intervals are simulated."
        yield Plot("spread", description, partial(_draw_spreads, test, words))
    description = (
        "The laws of the durations, as the chance of lasting longer than each time. Each family is shown at "
        "its widest spread."
    )
    yield Plot("laws", description, partial(_draw_laws, test, words))
    if risks := test.long_risks or test.risks:
        horizon = words.time(risks[0].horizon)
        description = f"Total cost over {horizon}: its distribution as planned and at worst."
        yield Plot("cost_distribution", description, partial(_draw_cost_distribution, test, risks, words))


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
    changes, *beside = [ax] if test.model else panels(ax, columns=(1, 1))
    widths = np.nan_to_num([case.run.half_width for case in cases], posinf=np.nan) if test.model else None
    changes.barh(places, [case.g - test.base.g for case in cases], xerr=widths, color=BLUE)
    changes.axvline(0, color=INK, linewidth=0.8)
    label_rows(changes, [case_label(case) for case in cases])
    changes.set(title="Change in simulated g" if test.model else "Change in g")
    changes.set_xlabel(plain(capitalised(words.rate_unit)))
    for regrets in beside:
        regrets.barh(places, [case.regret for case in cases], color=ORANGE)
        regrets.set(title="Regret", xlabel=changes.get_xlabel(), ylim=changes.get_ylim(), yticks=[])
        if not any(case.regret for case in cases):
            regrets.text(0.5, 0.5, "None in\nany case", ha="center", va="center", transform=regrets.transAxes)
            regrets.set_xticks([])


def _two_abreast(ax: Axes, count: int, up: str) -> list[Axes]:
    """Panels that share their upright axis, which is labelled `up`."""
    columns = min(2, count)
    every = panels(ax, (1,) * math.ceil(count / columns), (1,) * columns)
    for unused in every[count:]:
        unused.remove()
    for panel in every[1:count]:
        panel.sharey(ax)
    for panel in every[:count:columns]:
        panel.set_ylabel(up)
    for panel in every[1:count:2]:
        panel.tick_params(labelleft=False)
    return every[:count]


def _draw_spreads(test: StressTest, words: Vocabulary, ax: Axes) -> None:
    titles = {name: text.capitalize() for name, text in DURATION_LABELS.items()} | {"all": "All together"}
    varied = [name for name in titles if any(case.duration == name and case.family for case in test.cases)]
    for duration, panel in zip(varied, _two_abreast(ax, len(varied), plain(words.g_axis)), strict=True):
        panel.axhline(test.base.g, color=INK, linewidth=0.8, label="as planned")
        for index, family in enumerate(FAMILIES):
            members = [case for case in test.cases if (case.duration, case.family) == (duration, family)]
            if members:
                _draw_family(members, test.base, index, panel)
        spread = "Mean spread" if duration == "all" else "Spread"
        panel.set(title=titles[duration], xlabel=f"{spread} (sd/mean)")


def _mean_spreads(cases: Sequence[StressCase], base: StressCase) -> list[float]:
    """For each case, over the laws that these cases change. One that stays as planned does not count."""
    changed = [name for name, law in base.laws.items() if any(case.laws[name] != law for case in cases)]
    names = changed or [name for name in base.laws if cases[0].duration in (name, "all")]
    return [fmean(case.spreads[name] for name in names) for case in cases]


def _draw_family(cases: Sequence[StressCase], base: StressCase, index: int, ax: Axes) -> None:
    look = look_of(index)
    spreads = _mean_spreads(cases, base)
    simulated = [case.run.mean for case in cases]
    widths = np.nan_to_num([case.run.half_width for case in cases], posinf=np.nan)
    ax.plot(spreads, [case.g for case in cases], **look)
    ax.errorbar(spreads, simulated, widths, fmt=MARKERS[index], color=look["color"], markersize=4, capsize=2)
    ax.plot([], [], marker=MARKERS[index], markersize=4, label=family_label(FAMILIES[index]), **look)


def _draw_laws(test: StressTest, words: Vocabulary, ax: Axes) -> None:
    places = _two_abreast(ax, len(test.base.laws), "Chance of lasting longer")
    for (duration, planned), panel in zip(test.base.laws.items(), places, strict=True):
        # Cases come by rising spread, so each family's widest law is the one that is kept.
        others = {
            case.family or case.name.removeprefix(f"{case.duration}: "): case.laws[duration]
            for case in test.cases
            if case.duration in (duration, "all", None) and duration in case.laws
        }
        end = max(3, *(int(law.inverse_survival(_SHORTEST_TAIL)) + 1 for law in (planned, *others.values())))
        periods = np.unique(np.linspace(0, end, 400).astype(int))
        unit, unit_name = words.time_axis(end)
        times = periods / unit
        panel.step(times, planned.survival(periods), where="post", color=INK, lw=2.2, label="as planned")
        for index, (name, law) in enumerate(others.items()):
            label = family_label(name) if name in FAMILIES else plain(name)
            look = look_of(FAMILIES.index(name) if name in FAMILIES else index + len(FAMILIES))
            panel.step(times, law.survival(periods), where="post", label=label, **look)
        panel.set(title=DURATION_LABELS[duration].capitalize(), xlabel=unit_name.capitalize())
        # The limits come first: a duration of 0 has no chance above 0 to take a log scale from.
        panel.set(xlim=(0, end / unit), ylim=(1e-3, 1.3))
        panel.set_yscale("log")
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        panel.yaxis.set_major_formatter(as_percent)
        panel.yaxis.set_minor_locator(NullLocator())


def _draw_cost_distribution(test: StressTest, risks: Sequence[Risk], words: Vocabulary, ax: Axes) -> None:
    for index, risk in enumerate(risks):
        look = look_of(index)
        name = f"worst case ({case_label(test.worst_case)})" if index else "as planned"
        ax.ecdf(risk.costs, label=plain(name), linewidth=1.8, **look)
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
