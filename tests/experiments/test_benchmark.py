import numpy as np
import pytest
from scipy import optimize, sparse

import wearline
from support import PAPER
from wearline.experiments.benchmark import benchmark, peers, simulators, solvers
from wearline.experiments.benchmark.line import benchmark_line, with_ages, with_shelf, with_shorter_periods
from wearline.experiments.benchmark.timing import row


@pytest.mark.parametrize("line", [PAPER, benchmark_line(6, 5)], ids=["paper", "benchmark"])
def test_the_peers_are_given_the_same_problem(line):
    moves, costs, starts = peers.joint_mdp(line)
    owners = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    balance = (moves - sparse.eye_array(moves.shape[1], format="csr")[owners]).T.toarray()
    shares = optimize.linprog(costs, A_eq=[*balance, np.ones_like(costs)], b_eq=[0] * len(balance) + [1])
    assert shares.fun == pytest.approx(wearline.solve(line).optimal_g, rel=1e-7)


def test_the_changed_lines_are_what_their_rows_say():
    press = wearline.load("press")
    usual, shorter = (
        wearline.evaluate(line, "order-from-1") for line in (press, with_shorter_periods(press, 10))
    )
    assert shorter.measures["cycle_length"] == pytest.approx(10 * usual.measures["cycle_length"], rel=0.01)
    assert shorter.g == pytest.approx(usual.g / 10, rel=0.01)
    assert with_ages(press, 30_000).wear_states == pytest.approx(30_000, abs=2)
    assert wearline.load("bearing", {"machine.life.mean": "27.1mo"}).wear_states == pytest.approx(
        40_000, rel=0.01
    )
    assert with_shelf(press).shelf.holding_cost == 0.25


def test_a_figure_is_judged_by_its_median():
    assert row("speed", "Y", [1, 5, 6], at_least=4)["met"] is True
    assert row("time", "s", [1, 5, 6], at_most=4)["met"] is False
    assert row("time", "s", [1])["met"] is None


def test_missing_peers_are_named_and_nothing_is_said_to_agree(monkeypatch):
    for part in ("fast_engine", "plant_rules", "simpy_engine", "control_variates", "whole_commands"):
        monkeypatch.setattr(simulators, part, list)
    for part in ("plant_rules", "plant_scale", "plans", "table_of_lines"):
        monkeypatch.setattr(solvers, part, list)
    monkeypatch.setattr(solvers, "solver", lambda: [row("time", "s", [1], at_most=2)])
    monkeypatch.setattr(peers, "is_installed", lambda package: False)
    found = benchmark.measure_speed()
    assert found.verdict is None
    assert "no other solver was run" in found.summary().finding
    assert "cimba, mdpsolver, simantha, stormpy" in found.summary().notes["missing"]
