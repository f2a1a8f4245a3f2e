"""Fitted life laws against the failure log."""

from collections.abc import Iterator
from functools import partial

from ...calibration.lives import LifeFit
from ..summary import Plot
from .durations import draw_survival


def plots(fit: LifeFit) -> Iterator[Plot]:
    description = (
        "The share of machines that would outlast each age: the records, and the fitted laws. "
        "A curve that bends down means wearing out."
    )
    yield Plot("lives", description, partial(draw_survival, fit, "age", "machines"))
