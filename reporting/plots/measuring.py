"""The plots of the trust experiment."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from ...experiments.trust.coverage import CoverageCase
from ...experiments.trust.findings import Findings
from ..summary import Plot
from ..views import plots
from .drawing import BLUE, COLOURS, INK, MARKERS, RED, panels

_SHOWN_INTERVALS = 100


@plots.register
def _trust_plots(findings: Findings) -> Iterator[Plot]:
    yield Plot(
        "intervals", "The first intervals of two cases, against g.", partial(_draw_intervals, findings)
    )
    yield Plot("half_widths", "The median half-width against the horizon.", partial(_draw_widths, findings))


def _draw_intervals(findings: Findings, ax: Axes) -> None:
    cases = (CoverageCase("paper", 2e4), CoverageCase("heavy tail", 2e5))
    for case, panel in zip(cases, panels(ax, rows=(1, 1)), strict=True):
        errors, widths = np.array([each[:2] for each in findings.outcomes[case][:_SHOWN_INTERVALS]]).T
        for hit, style, colour, name in ((True, ".", BLUE, "holds g"), (False, "X", RED, "misses g")):
            at = np.flatnonzero((np.abs(errors) <= widths) == hit)
            panel.errorbar(at, errors[at], widths[at], fmt=style, color=colour, lw=0.8, label=name)
        panel.axhline(0, color=INK, linewidth=0.8)
        panel.set(title=f"95% intervals: {case.name} periods", ylabel="Minus exact g\n(cost per period)")
    panel.set(xlabel="Run")


def _draw_widths(findings: Findings, ax: Axes) -> None:
    for line, colour, marker in zip(("paper", "heavy tail"), COLOURS, MARKERS, strict=False):
        points = [
            (case.periods, np.median([each.half_width for each in outcomes]))
            for case, outcomes in findings.outcomes.items()
            if case.periods and case == CoverageCase(line, case.periods)
        ]
        ax.loglog(*np.transpose(points), color=colour, marker=marker, label=line)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter("{x:,.10g}")
        axis.set_minor_formatter("")
    ax.set(title="Half-width against horizon", xlabel="Periods", ylabel="Half-width (cost per period)")
