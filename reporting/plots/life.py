"""A stretch of the line's life, from the SimPy model's events."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...model.scenario import Scenario
from ...simulation.simpy.history import LifeStretch
from ...simulation.simpy.state import Event
from ..vocabulary import Vocabulary
from .drawing import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, label_rows, label_wear, panels

_EVERY_PERIOD = ("produce", "drain", "shortage")
_ORDERS = ("general order", "urgent order")
_JOBS = ("preventive", "corrective")
# For each event that is marked on the wear: its name for people, its marker and its colour.
_MARKS = {
    "general order": ("general order", "o", GREEN),
    "urgent order": ("urgent order", "^", ORANGE),
    "preventive": ("fitted before failure", "v", PURPLE),
    "failure": ("failure", "x", RED),
}
_MOST_STATES_SHOWN_WHOLE = 12

Span = tuple[float, float]  # its start and its length


def draw_life(scenario: Scenario, life: LifeStretch, ax: Axes) -> None:
    words = Vocabulary(scenario)
    unit, unit_name = words.time_axis(life.periods)
    wear_ax, buffer_ax, work_ax = panels(ax, rows=(3, 2, 2))

    # The first of these events in a period tells how the period began.
    began = {e.period: (e.wear, e.buffer) for e in reversed(life.events) if e.event in _EVERY_PERIOD}
    wear, level = np.transpose([began.get(period, (np.nan, np.nan)) for period in range(life.periods + 1)])
    times = np.arange(life.periods + 1) / unit
    if words.by_age:  # A failed machine is no older than it was.
        wear[wear == scenario.wear_states] = np.nan
    wear_ax.step(times, wear / words.ages_in_a_unit, where="post", color=INK, linewidth=1.3)
    _mark_events(life.events, words, unit, wear_ax)
    buffer_ax.step(times, level, where="post", color=BLUE, linewidth=1.3)
    _draw_spells(scenario, life, unit, work_ax)

    whole = scenario.wear_states <= _MOST_STATES_SHOWN_WHOLE and not words.by_age
    label_wear(wear_ax.yaxis, words, scenario.wear_states + 1)
    if whole:
        wear_ax.set_ylim(-0.4, scenario.wear_states + 0.4)
    wear_ax.set_title("A stretch of the line's life")
    buffer_ax.set(ylabel="Buffer (units)", ylim=np.multiply([-0.05, 1.08], max(1, scenario.buffer.capacity)))
    buffer_ax.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    work_ax.set_xlabel(f"Time ({unit_name})")
    for panel in (wear_ax, buffer_ax, work_ax):
        panel.set_xlim(0, life.periods / unit)
        panel.tick_params(labelbottom=panel is work_ax)


def _mark_events(events: Sequence[Event], words: Vocabulary, unit: float, ax: Axes) -> None:
    places: dict[str, list[tuple[float, float]]] = {name: [] for name in _MARKS}
    wear = 0
    for event in events:
        if not (words.by_age and event.wear == words.failed):
            wear = event.wear
        if event.event in places:
            places[event.event].append(((event.period + 0.5) / unit, wear / words.ages_in_a_unit))
    for name, (label, marker, colour) in _MARKS.items():
        times, heights = np.reshape(places[name], (-1, 2)).T
        if times.size:
            ax.plot(times, heights, marker, color=colour, mew=1.4, label=label)


def _draw_spells(scenario: Scenario, life: LifeStretch, unit: float, ax: Axes) -> None:
    def lasting(*kinds: str) -> list[Span]:
        return [(event.period, event.amount or 0) for event in life.events if event.event in kinds]

    spells = {"part on its way": (lasting(*_ORDERS), GREY)}
    if scenario.shelf is not None:
        spells["part on the shelf"] = (_on_the_shelf(life), SKY)
    spells["preventive"] = (lasting("preventive"), PURPLE)
    spells["corrective"] = (lasting("corrective"), ORANGE)
    spells["shortage"] = ([(event.period, 1) for event in life.events if event.event == "shortage"], RED)
    for row, (spans, colour) in enumerate(spells.values()):
        # The outline keeps a spell of hours in sight on an axis of years.
        scaled = [(start / unit, length / unit) for start, length in spans]
        ax.broken_barh(scaled, (row - 0.3, 0.6), color=colour, linewidth=1.2)
    label_rows(ax, list(spells))


def _on_the_shelf(life: LifeStretch) -> list[Span]:
    arrivals = [event.period for event in life.events if event.event == "part arrives"]
    fittings = [event.period for event in life.events if event.event in _JOBS]
    ends = [*fittings, life.periods]  # The last part may still be waiting.
    return [(came, used - came) for came, used in zip(arrivals, ends, strict=False) if used > came]
