import dataclasses
import json
import pickle
import random
import subprocess
import sys
from contextlib import chdir

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import wearline
from support import PAPER

QUICK = {"periods": 3e5, "seed": 0}
CALLS = {
    "solve": lambda: wearline.solve(PAPER),
    "evaluate": lambda: wearline.evaluate(PAPER, [5, 2, 1, 0, 0]),
    "simulate": lambda: wearline.simulate(PAPER, engine="simpy", periods=2e4, seed=0),
    "validate": lambda: wearline.validate(PAPER, engine="fast", **QUICK),
    "stress": lambda: wearline.stress(PAPER, families=["regular"], horizon=10, **QUICK),
    "compare": lambda: wearline.compare(PAPER, ["optimal", "run-to-failure"], **QUICK),
    "sweep": lambda: wearline.sweep(PAPER, {"buffer.capacity": [2, 3], "buffer.holding_cost": [0.1, 1]}),
}


def global_state():
    return random.getstate(), repr(np.random.get_state()), dict(matplotlib.rcParams)  # noqa: NPY002


@pytest.mark.parametrize("name", CALLS)
def test_a_result_is_frozen_shows_itself_and_leaves_no_trace(name, tmp_path, capfd):
    before, ax = global_state(), Figure().add_subplot()
    with chdir(tmp_path):
        result = CALLS[name]()
        assert result.plot(ax) is ax and ax.get_title()
    assert len(result.to_frame()) > 1 and "<table" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(result, dataclasses.fields(result)[0].name, None)
    assert global_state() == before
    assert capfd.readouterr() == ("", "") and not list(tmp_path.iterdir())


def test_an_interval_without_ends_is_none_in_a_dict():
    with pytest.warns(wearline.WearlineWarning):
        keys = wearline.simulate(PAPER, periods=1, seed=0).to_dict()
    assert keys["interval"] == [None, None]
    assert "Infinity" not in json.dumps(keys)


def test_a_script_without_a_main_guard_runs_its_own_model_on_two_cores(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import wearline\n"
        "class Mine(wearline.SimpyLine):\n"
        "    def should_order(self):\n"
        "        return False\n"
        "run = wearline.simulate(wearline.load(), engine=Mine, periods=160_000, workers=2)\n"
        "print(run.costs['general_order'].mean)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (0, "0.0\n"), done.stderr


@pytest.mark.parametrize(
    "call",
    [
        wearline.solve,
        wearline.validate,
        wearline.stress,
        wearline.reproduce,
        lambda name: wearline.simulate(name, "run-to-failure"),
        lambda name: wearline.compare(name, ["optimal", "run-to-failure"]),
        lambda name: wearline.sweep(name, {"buffer.capacity": 3}),
        lambda name: wearline.resample(name, "records.toml"),
    ],
)
def test_a_name_in_place_of_a_scenario_is_explained(call):
    with pytest.raises(wearline.InputError, match=r"wearline\.load"):
        call("plant.toml")


def test_the_legend_stays_on_a_figure_that_makes_no_room_for_it():
    figure = Figure()
    legend = CALLS["compare"]().plot(figure.add_subplot()).get_legend()
    figure.draw_without_rendering()
    assert legend.get_window_extent().y0 > 0
