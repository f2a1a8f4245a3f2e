"""A stretch of the line's life, from the SimPy model's events."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wearline.model.policy import Policy
from wearline.model.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_life(scenario: Scenario, policy: Policy, seed: int, periods: int, ax: Axes) -> None:
    from matplotlib.ticker import MaxNLocator

    from wearline.model.drawing import BLUE, GREEN, GREY, INK, ORANGE, RED, legend_below, panels
    from wearline.simulation.simpy_line import Event, SimpyLine

    events: list[Event] = []
    SimpyLine(scenario, policy, np.random.default_rng(seed), events.append).env.run(until=periods + 1)
    wear_ax, buffer_ax, work_ax = panels(ax, rows=(3, 2, 2))

    # The first of these in a period tells how the period began.
    states = {e.period: e for e in reversed(events) if e.event in ("produce", "drain", "shortage")}
    _, _, wear, level, _ = zip(*(states[period] for period in range(periods)), strict=True)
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
