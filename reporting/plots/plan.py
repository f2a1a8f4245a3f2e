"""The plots of `plan`."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...experiments.plan.inspection import InspectionAnswer
from ...experiments.plan.plan import Plan
from ...experiments.plan.what_if import ERROR
from ...model.arrays import Floats
from ...model.costs import cost_label
from ..summary import Plot
from ..views import plots
from ..views.plan.figures import Figures, rounded
from ..views.plan.sureness import input_label
from .drawing import BLUE, GREY, INK, ORANGE, PALE, RED, label_rows, mark_best, plain
from .evaluation import age_plot, policy_map

_FOR_A_FIGURE = 1.4  # inches, shared with the rows' names, so that the longest bar's figure stays inside
_BAR = 0.8  # of the space for one row
_SHARES_SHOWN = np.linspace(0.005, 0.995, 199)
_FAR = 4
_HEADROOM = 2  # An axis of costs ends at this many times the span that is of interest.


@plots.register
def _plan_plots(plan: Plan) -> Iterator[Plot]:
    figures = Figures(plan)
    yield Plot("costs", "Each cost, today and with the plan.", partial(_costs, plan, figures))
    if plan.scenario.machine.life is None:
        yield policy_map(plan.planned)
    else:
        yield age_plot(plan.planned)
    if plan.shelf.break_even_holding_cost:
        caption = "What a shelf saves against its holding cost, with the best rule at each point."
        yield Plot("shelf", caption, partial(_shelf, plan, figures))
    if len(plan.buffer.costs) > 1:
        caption = "The least cost of the line against the size of the buffer, near the cheapest size."
        yield Plot("buffer", caption, partial(_buffer, plan, figures))
    if plan.inspection:
        caption = "The least cost of the line against the time between inspections."
        yield Plot("inspections", caption, partial(_inspections, plan, plan.inspection, figures))
    horizon = figures.words.time(plan.bad_year.plan.horizon)
    caption = f"The chance that the cost of {horizon} is more than a given sum."
    yield Plot("years", caption, partial(_years, plan, figures))
    if plan.inputs:
        caption = f"What an error of {ERROR:.0%} in each figure would do."
        yield Plot("inputs", caption, partial(_inputs, plan, figures))


def _bars(ax: Axes, rows: Sequence[str], series: Mapping[str, Sequence[float]], unit: str) -> None:
    """The last series is blue. Each bar carries its figure."""
    height = _BAR / len(series)
    colours = (PALE, BLUE)[-len(series) :]
    for index, ((name, values), colour) in enumerate(zip(series.items(), colours, strict=True)):
        places = np.arange(len(rows)) - _BAR / 2 + (index + 0.5) * height
        bars = ax.barh(places, values, height, color=colour, edgecolor=GREY, label=name)
        least_shown = 1e-6 * max(map(abs, values))
        labels = [rounded(value) if abs(value) > least_shown else "0" for value in values]
        ax.bar_label(bars, labels, padding=3)
    label_rows(ax, rows, lines=len(series))
    ax.margins(x=_FOR_A_FIGURE / ax.figure.figure.get_figwidth())
    ax.set_xlabel(plain(unit))


def _costs(plan: Plan, figures: Figures, ax: Axes) -> None:
    names = list(plan.planned.costs)
    series = {
        label: [rule.costs[name] * figures.scale for name in names]
        for label, rule in (("today", plan.today), ("with the plan", plan.planned))
    }
    _bars(ax, [cost_label(name) for name in names], series, figures.unit)


def _inputs(plan: Plan, figures: Figures, ax: Axes) -> None:
    inputs = plan.inputs
    if plan.saving:
        series = {"moves the saving by": [each.moves_saving * figures.scale for each in inputs]}
    else:
        series = {"moves the cost by": [each.moves_g * figures.scale for each in inputs]}
    if any(each.regret for each in inputs):
        series["makes another rule better by"] = [(each.regret or 0) * figures.scale for each in inputs]
    _bars(ax, [input_label(each.name).removeprefix("the ") for each in inputs], series, figures.unit)


def _shelf(plan: Plan, figures: Figures, ax: Axes) -> None:
    shelf = plan.shelf
    furthest = max(2 * shelf.worth_up_to, shelf.holding_cost)
    costs, savings = np.array([each for each in shelf.savings if each[0] <= furthest]).T * figures.scale
    # The true curve sags between the points, so the line is only a guide.
    ax.plot(costs, savings, "o:", color=BLUE, label="saving")
    ax.axvline(shelf.worth_up_to * figures.scale, color=INK, linestyle="--", label="worth it up to here")
    if plan.scenario.shelf is not None:
        own = np.array([shelf.holding_cost, shelf.saving]) * figures.scale
        ax.plot(*own, "D", color=ORANGE, label="the scenario's holding cost")
    ax.set(xlabel=plain(f"Holding cost ({figures.unit})"), ylabel=plain(f"Saving ({figures.unit})"))


def _buffer(plan: Plan, figures: Figures, ax: Axes) -> None:
    found = plan.buffer
    own = plan.scenario.buffer.capacity
    # Far sizes would squeeze the dip.
    furthest = max(_FAR * max(own, found.best_capacity, _FAR), found.costs[1][0])
    capacities, costs = np.array([each for each in found.costs if each[0] <= furthest]).T
    levels, unit = figures.words.stock_axis(int(capacities[-1]))
    _tried(ax, capacities / levels, costs * figures.scale, "sizes tried")
    ax.plot(
        own / levels, plan.solution.g * figures.scale, "D", color=ORANGE, label=f"now: {figures.size(own)}"
    )
    label = f"cheapest: {figures.size(found.best_capacity)}"
    mark_best(ax, found.best_capacity / levels, found.g * figures.scale, label)
    ax.set(xlabel=f"Capacity ({unit})", ylabel=plain(figures.unit))
    ax.locator_params("x", integer=True)


def _inspections(plan: Plan, found: InspectionAnswer, figures: Figures, ax: Axes) -> None:
    words = figures.words
    own = plan.scenario.value_at("inspection.every")
    # Far intervals would squeeze the dip.
    furthest = _FAR * max(own, found.best_every)
    intervals, costs = np.array([each for each in found.costs if each[0] <= furthest]).T
    periods, unit = words.time_axis(found.best_every)
    now, least, known = np.array([plan.solution.optimal_g, found.g, found.always_known_g]) * figures.scale
    _tried(ax, intervals / periods, costs * figures.scale, "intervals tried")
    ax.axhline(known, color=GREY, linestyle="--", label="wear always known, for nothing")
    ax.plot(own / periods, now, "D", color=ORANGE, label=f"now: {words.every(own)}")
    mark_best(ax, found.best_every / periods, least, f"cheapest: {words.every(found.best_every)}")
    lowest = min(known, least)
    span = max(now, known, costs[-1] * figures.scale) - lowest
    if span > 0 and costs.max() * figures.scale > lowest + _HEADROOM * span:
        ax.set_ylim(lowest - 0.1 * span, lowest + _HEADROOM * span)  # Inspecting all the time is ruinous.
    ax.set(xlabel=f"Time between inspections ({unit})", ylabel=plain(figures.unit))


def _tried(ax: Axes, values: Floats, costs: Floats, label: str) -> None:
    ax.plot(values, costs, ".-", color=BLUE, linewidth=0.8, markersize=3, label=label)


def _years(plan: Plan, figures: Figures, ax: Axes) -> None:
    risks = plan.bad_year
    chances = 1 - _SHARES_SHOWN
    ax.plot(np.quantile(risks.today.costs, _SHARES_SHOWN), chances, "--", color=GREY, label="today")
    ax.plot(np.quantile(risks.plan.costs, _SHARES_SHOWN), chances, color=BLUE, label="with the plan")
    ax.axhline(0.05, color=RED, linestyle=":", label="1 in 20")
    horizon = figures.words.time(risks.plan.horizon)
    ax.set(xlabel=plain(f"Cost of {horizon}{figures.in_currency}"), ylabel="Chance of more", ylim=(0, 1))
    ax.yaxis.set_major_formatter("{x:.0%}")
