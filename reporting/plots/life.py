"""A stretch of the line's life, from the SimPy model's events."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ...model.scenario import Scenario
from ...validation.life import LifeStretch
from .drawing import BLUE, GREEN, GREY, INK, ORANGE, RED, legend_below, panels

_EVERY_PERIOD = ("produce", "drain", "shortage")


def draw_life(scenario: Scenario, life: LifeStretch, ax: Axes) -> None:
    periods, events = life.periods, life.events
    wear_ax, buffer_ax, work_ax = panels(ax, rows=(3, 2, 2))

    # The first of these in a period tells how the period began.
    states = {e.period: (e.wear, e.buffer) for e in reversed(events) if e.event in _EVERY_PERIOD}
    wear, level = np.transpose([states.get(period, (np.nan, np.nan)) for period in range(periods)])
    lines = [
        wear_ax.stairs(wear, baseline=None, color=INK, linewidth=1.3, label="wear"),
        buffer_ax.stairs(level, fill=True, color=BLUE, alpha=0.45, label="buffer"),
    ]
    marks = []
    for name, marker, colour in (
        ("general order", "o", GREEN),
        ("urgent order", "^", ORANGE),
        ("failure", "x", RED),
    ):
        found = [(e.period + 0.5, e.wear) for e in events if e.event == name]
        marks += wear_ax.plot(
            *np.reshape(found, (-1, 2)).T, marker, color=colour, markersize=7, mew=1.6, label=name
        )

    spells = {
        "part on its way": (("general order", "urgent order"), GREY),
        "preventive": (("preventive",), GREEN),
        "corrective": (("corrective",), ORANGE),
        "shortage": (("shortage",), RED),
    }
    for row, (name, (kinds, colour)) in enumerate(spells.items()):
        spans = [(e.period, 1 if name == "shortage" else e.amount or 0) for e in events if e.event in kinds]
        work_ax.broken_barh(spans, (row - 0.35, 0.7), color=colour, linewidth=0)

    wear_ax.set(
        title="A stretch of the line's life", ylabel=f"Wear state\n({scenario.wear_states} is failed)"
    )
    buffer_ax.set(ylabel="Buffer\n(units)", ylim=(0, max(1, scenario.buffer.capacity) * 1.05))
    work_ax.set(
        xlabel="Time (periods)", yticks=range(len(spells)), yticklabels=list(spells), ylim=(3.6, -0.6)
    )
    for panel in (wear_ax, buffer_ax, work_ax):
        panel.set_xlim(0, periods)
    for panel in (wear_ax, buffer_ax):
        panel.tick_params(labelbottom=False)
        panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    legend_below(work_ax, 5, [*lines, *marks])
