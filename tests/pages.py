"""What a reader would find wrong with a figure, and a result of every kind to try that on."""

import itertools
import tempfile
import warnings
from functools import cache
from pathlib import Path

from matplotlib.text import Text
from matplotlib.transforms import Bbox

import wearline
from wearline.files.scenario_file import copy_example

QUICK = {"periods": 2e5, "seed": 0, "workers": 1}
LEAST_POINTS = 7
SMALLEST_PANEL = 0.45  # inches


def drawn_texts(figure):
    """Those that a drawing really shows, which leaves out the ticks beyond the ends of an axis."""
    texts = [text for text in figure.findobj(Text) if text.get_text().strip()]
    drawn = []
    for text in texts:
        text.draw = lambda renderer, text=text: drawn.append(text)
    figure.draw_without_rendering()
    for text in texts:
        del text.draw
    return [text for text in dict.fromkeys(drawn) if text.get_visible()]


def faults(figure):
    """Text that is cut, too small or printed over other text, and panels that are squeezed to a sliver."""
    texts = drawn_texts(figure)
    boxes = {text: text.get_window_extent().padded(-1) for text in texts}
    found = [f"too small: {text}" for text in texts if text.get_fontsize() < LEAST_POINTS]
    for part, box in (boxes | {ax: ax.bbox for ax in figure.axes}).items():
        if Bbox.union([box, figure.bbox]).bounds != figure.bbox.bounds:
            found.append(f"cut: {part}")
    for one, other in itertools.combinations(texts, 2):
        if boxes[one].overlaps(boxes[other]):
            found.append(f"overlap: {one} and {other}")
    for ax in figure.axes:
        if ax.get_label() != "<colorbar>" and min(ax.bbox.size) < SMALLEST_PANEL * figure.dpi:
            found.append(f"squeezed: {ax}")
    return found


def _two_prices(line):
    cost = line.general_order.cost or 1
    return {"general_order.cost": [cost * factor for factor in (0.5, 1, 1.5, 2, 3)]}


OF_A_LINE = {
    "solve": wearline.solve,
    "evaluate": lambda line: wearline.evaluate(line, "run-to-failure"),
    "simulate": lambda line: wearline.simulate(line, **QUICK),
    "validate": lambda line: wearline.validate(line, **QUICK),
    "compare": lambda line: wearline.compare(line, ["optimal", "run-to-failure", "order-at-once"], **QUICK),
    "stress": lambda line: wearline.stress(line, spreads=[0.5, 2], horizon=100, **QUICK),
    "sweep": lambda line: wearline.sweep(line, _two_prices(line), validate=True, **QUICK),
    "map": lambda line: wearline.sweep(line, _two_prices(line) | {"buffer.holding_cost": "0.01:0.06:0.01"}),
    "plan": lambda line: wearline.plan(line, **QUICK),
}


@cache
def _records():
    folder = tempfile.TemporaryDirectory()
    copy_example(Path(folder.name))
    return folder


def _record(name):
    return Path(_records().name, name)


OTHERS = {
    "parts": lambda: wearline.table("example-parts", workers=1),
    "figures": lambda: wearline.table("example-figures", "paper", **QUICK),
    "inspected": lambda: wearline.plan(wearline.load("pump"), "order-from-alarm", seed=0, workers=1),
    "reproduce": lambda: wearline.reproduce(periods=2e4, seed=0, workers=1),
    "durations": lambda: wearline.fit_durations(
        _record("work-orders.csv"), start="opened", end="closed", where="kind=corrective"
    ),
    "wear": lambda: wearline.fit_wear(
        _record("inspections.csv"),
        unit="machine",
        time="date",
        state="grade",
        states="good,fair,worn,poor,failed",
        new_life=True,
    ),
    "lives": lambda: wearline.fit_life(_record("failures.csv"), unit="machine", time="date"),
    "resample": lambda: wearline.resample(
        wearline.load("workshop"), _record("records.toml"), resamples=40, seed=0
    ),
}
EVERY_RESULT = [f"{line}-{call}" for line in ("paper", "press", "life") for call in OF_A_LINE] + list(OTHERS)


@cache
def result_named(name):
    line, _, call = name.rpartition("-")
    with warnings.catch_warnings(action="ignore", category=wearline.WearlineWarning):  # The runs are short.
        return OF_A_LINE[call](wearline.load(line)) if line else OTHERS[name]()
