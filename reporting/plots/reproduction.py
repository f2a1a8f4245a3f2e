"""The plots of `reproduce`."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes

from ...experiments.paper.reproduce import Reproduction
from ..summary import Plot
from ..views import plots
from ..views.reproduction import file_name, title_of
from ..vocabulary import Vocabulary
from .drawing import GREY, INK, PALE
from .sweep import draw_line


@plots.register
def _reproduction_plots(found: Reproduction) -> Iterator[Plot]:
    description = "Simulated minus exact g at every point, in standard errors, against the normal curve."
    yield Plot("standardised_differences", description, partial(_draw_differences, found))
    for example in found.examples:
        if example.shown_as.startswith("Figure"):
            title = title_of(example)
            draw = partial(draw_line, example.key, example.rows, title, Vocabulary())
            yield Plot(file_name(example), f"{title}, with its increments below.", draw)


def _draw_differences(found: Reproduction, ax: Axes) -> None:
    points = [point for example in found.examples for point in example.rows]
    z = np.array(
        [(p.run.mean - p.g) / p.run.standard_error for p in points if p.run and p.run.standard_error]
    )
    reach = np.ceil(np.abs(z).max(initial=4))
    sns.histplot(
        x=z,
        stat="density",
        bins=20,
        binrange=(-reach, reach),
        color=PALE,
        edgecolor=GREY,
        label=f"{len(z)} points",
        ax=ax,
    )
    x = np.linspace(-reach, reach, 200)
    ax.plot(x, np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi), color=INK, label="standard normal")
    ax.set(
        title="Simulation against the solver",
        xlabel="Simulated minus exact g (standard errors)",
        ylabel="Density",
    )
