import csv
import json
import runpy
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import simpy

import wearline
from support import DATA, PAPER, SURE, exactly, fixed, random_law, random_line
from wearline import SimpyLine as Line
from wearline.model import costs
from wearline.model.policy import as_policy
from wearline.reporting.plots.pictures import new_figure
from wearline.simulation.simpy import clock, ledger
from wearline.simulation.simpy import line as line_module
from wearline.simulation.simpy.engine import SimpyEngine
from wearline.simulation.simpy.history import History, Setup, first_lives
from wearline.simulation.simpy.state import Stock

pytestmark = pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")

# Wear goes 0, 1, 2, failed. The buffer holds 3, gains 2 and loses 2.
CLOCKWORK = PAPER.replace(
    {
        "machine": {
            "transitions": [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1]],
            "production_cost": [1, 2, 3],
            "production_cost_full": [10, 20, 30],
        },
        "buffer": {"capacity": 3, "fill_rate": 2, "drain_rate": 2, "holding_cost": 0.5, "shortage_cost": 8},
        "preventive.duration": fixed(1),
        "corrective.duration": fixed(2),
        "general_order.lead_time": fixed(1),
        "urgent_order.lead_time": fixed(1),
    }
)


def first_cycle(line, limit):
    events = []
    policy = wearline.Policy.from_limits([limit] * 4, 3)
    wearline.SimpyLine(line, policy, np.random.default_rng(0), events.append).env.run(until=20)
    return events[: [event.event for event in events].index("new machine", 1) + 1]


def test_event_log_of_preventive_work_and_idling():
    assert first_cycle(CLOCKWORK, 1) == [
        (0, "new machine", 0, 0, None),
        (0, "produce", 0, 0, 2),
        (1, "general order", 1, 2, 1),
        (1, "produce", 1, 2, 1),
        (2, "part arrives", 2, 3, None),
        (2, "preventive", 2, 3, 1),
        (2, "drain", 2, 3, 2),
        (3, "maintenance ends", 2, 1, None),
        (3, "shortage", 2, 1, 1),
        (3, "drain", 2, 1, 1),
        (4, "new machine", 0, 0, None),
    ]


def test_event_log_of_a_failure_and_an_urgent_order():
    assert first_cycle(CLOCKWORK, 3) == [
        (0, "new machine", 0, 0, None),
        (0, "produce", 0, 0, 2),
        (1, "produce", 1, 2, 1),
        (2, "produce", 2, 3, 0),
        (3, "failure", 3, 3, None),
        (3, "urgent order", 3, 3, 1),
        (3, "drain", 3, 3, 2),
        (4, "part arrives", 3, 1, None),
        (4, "corrective", 3, 1, 2),
        (4, "shortage", 3, 1, 1),
        (4, "drain", 3, 1, 1),
        (5, "shortage", 3, 0, 2),
        (6, "maintenance ends", 3, 0, None),
        (6, "new machine", 0, 0, None),
    ]


def test_a_part_that_comes_with_the_failure_finds_the_machine_failed():
    assert first_cycle(CLOCKWORK, 2)[3:8] == [
        (2, "general order", 2, 3, 1),
        (2, "produce", 2, 3, 0),
        (3, "failure", 3, 3, None),
        (3, "part arrives", 3, 3, None),
        (3, "corrective", 3, 3, 2),
    ]


def test_a_lead_time_of_zero_takes_the_period_of_the_order():
    assert first_cycle(CLOCKWORK.replace({"general_order.lead_time": fixed(0)}), 0) == [
        (0, "new machine", 0, 0, None),
        (0, "general order", 0, 0, 0),
        (0, "part arrives", 0, 0, None),
        (0, "preventive", 0, 0, 1),
        (0, "shortage", 0, 0, 2),
        (1, "maintenance ends", 0, 0, None),
        (1, "new machine", 0, 0, None),
    ]


@pytest.mark.parametrize("engine", ["simpy", "fast"])
def test_the_costs_of_that_log(engine):
    run = wearline.simulate(CLOCKWORK, "run-to-failure", engine=engine, periods=600, seed=0)
    paid = {"production": 1 + 2 + 30, "holding": 0.5 * (2 + 3 + 3 + 1), "shortage": 4 + 8}
    paid |= {"preventive": 0, "corrective": 2 * 7, "general_order": 0, "urgent_order": 8}
    assert {name: 6 * each.mean for name, each in run.costs.items()} == exactly(paid)
    assert (run.periods, run.cycles, run.half_width) == (600, 100, 0)


def test_a_trace_is_one_history(tmp_path):
    run = wearline.simulate(PAPER, periods=10_000, seed=0, trace=tmp_path / "events.csv")
    with (tmp_path / "events.csv").open() as file:
        rows = list(csv.DictReader(file))
    periods = [int(row["period"]) for row in rows]
    assert periods == sorted(periods) and periods[-1] in (run.periods - 1, run.periods)
    assert sum(row["event"] == "new machine" for row in rows) == run.cycles
    produced = sum(row["event"] == "produce" for row in rows)
    assert produced == exactly(run.batches().eval("availability * periods").sum())


def test_event_log_of_a_part_on_the_shelf_and_a_swap_in_no_time():
    line = CLOCKWORK.replace(
        {"shelf.holding_cost": 7, "preventive.duration": fixed(0), "preventive.cost": 100}
        | {"machine.restart": "at-once"}
    )
    events = []
    policy = as_policy(line, "order-from-0/maintain-from-2")
    model = wearline.SimpyLine(line, policy, np.random.default_rng(0), events.append)
    model.env.run(until=3)
    assert events == [
        (0, "new machine", 0, 0, None),
        (0, "general order", 0, 0, 1),
        (0, "produce", 0, 0, 2),
        (1, "part arrives", 1, 2, None),
        (1, "part shelved", 1, 2, None),
        (1, "produce", 1, 2, 1),
        (2, "preventive", 2, 3, 0),
        (2, "maintenance ends", 2, 3, None),
        (2, "new machine", 0, 3, None),
        (2, "general order", 0, 3, 1),
    ]
    assert (model.ledger.spare_holding, model.ledger.preventive) == (7, 100)


PLANT_CASES = json.loads((DATA / "plant-cases.json").read_text())
PLANT_CASES += json.loads((DATA / "watched-cases.json").read_text())


@pytest.mark.parametrize("seed", range(60))
def test_skipping_quiet_periods_changes_no_figure(seed):
    line = random_line(seed, capacity=seed)
    lazy = 0.7 * np.eye(line.wear_states + 1) + 0.3 * line.machine.transitions
    changes = {"machine.transitions": lazy, "preventive.duration": random_law(np.random.default_rng(seed), 0)}
    if seed % 3 == 0:
        changes = {"machine.life": {"law": "weibull", "shape": 3, "scale": 20}, "preventive.cost_rate": 1}
        changes |= {"machine.production_cost": 2, "machine.production_cost_full": 1}
    elif seed % 5 < 3:
        changes["inspection"] = {"every": 1 + seed % 7, "cost": 0.4}
    if seed % 7 < 4:
        changes["general_order.expedite_cost"] = 2
    line = line.replace(changes | {"machine.restart": "at-once" if seed % 4 < 2 else "when-empty"})
    rng = np.random.default_rng(seed)
    orders, jobs = rng.random((2, seed + 1, line.wear_states)) < 0.2
    if seed % 2:
        line = line.replace({"shelf.holding_cost": 0.3})
    policy = wearline.Policy(orders, jobs if seed % 2 else None)
    skipped, stepped = (
        History(Setup(line, policy, skips=skips), np.random.default_rng(1)) for skips in (True, False)
    )
    for history in (skipped, stepped):
        history.run_until(1500)
    assert skipped.collect_ledger().row(0) == exactly(stepped.collect_ledger().row(0))
    assert np.array_equal(skipped.collect_production(), stepped.collect_production())


@pytest.mark.parametrize("case", PLANT_CASES, ids=lambda case: case["name"])
def test_the_plant_rules_give_the_reference_g(case):
    line = wearline.Scenario(**case["scenario"])
    policy = wearline.Policy.from_limits(
        case["control_limits"], line.wear_states, case.get("maintenance_limits")
    )
    lives = 10_000 if case["name"].startswith("pump") else 1500  # Its rare failures are most of its spread.
    periods = int(lives * case["measures"]["cycle_length"])
    run = wearline.simulate(line, policy, engine="simpy", periods=periods, seed=0, confidence=SURE, workers=1)
    assert abs(run.plain.mean - case["g"]) < run.plain.half_width < 0.3 * case["g"]


def test_a_life_takes_no_more_events_when_periods_are_ten_times_as_short():
    press = wearline.load("press")
    matrix = press.machine.transitions
    finer = {"machine.transitions": 0.9 * np.eye(5) + 0.1 * matrix, "buffer.capacity": 2400}
    finer["general_order.lead_time"] = {"law": "gamma", "mean": 5000, "sd": 1500}
    for line in (press, press.replace(finer)):
        history = History(Setup(line, as_policy(line, "order-from-1"), skips=True), np.random.default_rng(0))
        for _ in range(100):
            history.run_lives(lambda: True)
        assert history.events < 100 * 15


def test_only_a_class_that_leaves_the_draws_alone_gets_controls():
    class OwnRule(Line):
        def should_order(self):
            return self.wear > 1

    policy = as_policy(PAPER, "order-from-2")
    assert SimpyEngine(PAPER, [policy], OwnRule).controls == SimpyEngine(PAPER, [policy]).controls != ()
    assert SimpyEngine(PAPER, [policy], LateSupplier).controls == ()
    run = wearline.simulate(PAPER, engine=OwnRule, periods=40_000, seed=0, confidence=0.999, workers=1)
    assert run.half_width < run.plain.half_width / 2
    assert abs(run.mean - wearline.evaluate(PAPER, policy).g) < 2 * run.half_width


def test_the_stretch_for_a_picture_holds_six_lives():
    press = wearline.load("press")
    periods, events = first_lives(press, as_policy(press, "order-from-1"), None, seed=0)
    assert sum(event.event == "new machine" for event in events) == 6
    assert {event.period for event in events} == set(range(periods))


STORED = runpy.run_path(str(DATA / "stored" / "models-1.py"))


@pytest.mark.parametrize("model", STORED["MODELS"], ids=lambda model: model.__name__)
def test_a_subclass_of_the_first_release_has_the_trace_and_costs_that_it_had(model, monkeypatch):
    if model.__name__ in ("Customs", "Breakdowns"):
        # Their events tie with the landing of output, and that release let SimPy break the tie: a breakdown
        # then lost the period before it. With the tie broken so again, nothing else may differ.
        monkeypatch.setattr(line_module, "START", clock.Moment(0, simpy.events.NORMAL))
    assert (
        STORED["record"](model) == json.loads((DATA / "stored" / "models-1.json").read_text())[model.__name__]
    )
    run = wearline.simulate(PAPER, "5,4,3,3,2", engine=model, periods=500, seed=0)
    assert run.periods >= 500 and 0 < run.measures["failure_probability"].mean <= 1


def test_event_log_of_an_inspection_and_a_hurried_order():
    changes = {"inspection": {"every": 2, "cost": 3}, "general_order.lead_time": fixed(9)}
    events = first_cycle(CLOCKWORK.replace(changes | {"general_order.expedite_cost": 5}), 1)
    assert [event for event in events if event.event not in ("produce", "drain", "shortage")] == [
        (0, "new machine", 0, 0, None),
        (2, "inspection", 2, 3, None),
        (2, "general order", 2, 3, 9),
        (3, "failure", 3, 3, None),
        (3, "expedite", 3, 3, 1),
        (4, "part arrives", 3, 1, None),
        (4, "corrective", 3, 1, 2),
        (6, "maintenance ends", 3, 0, None),
        (6, "new machine", 0, 0, None),
    ]


def test_the_plain_model_runs_where_lives_are_short(monkeypatch):
    calls = Counter()
    for owner, name in ((Line, "downstream_machine"), (Line, "produce"), (Stock, "put"), (Stock, "get")):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, m=method, n=name: calls.update([n]) or m(*given))
    assert not wearline.simulate(PAPER, engine="simpy", periods=1000, seed=0).skips
    assert len(calls) == 4 and calls["produce"] > 300
    calls.clear()
    assert wearline.simulate(wearline.load("press"), engine="simpy", periods=10**5, seed=0).skips
    assert not calls


def test_a_wrong_entry_in_the_list_of_charges_is_caught(monkeypatch):
    wrong = [
        replace(charge, key="preventive.cost") if charge.key == "urgent_order.cost" else charge
        for charge in costs.CHARGES
    ]
    monkeypatch.setattr(costs, "CHARGES", wrong)
    monkeypatch.setattr(ledger, "CHARGES", wrong)
    found = wearline.validate(PAPER, "run-to-failure", engine="simpy", periods=10_000, seed=0)
    assert {check.quantity for check in found.checks["simpy"] if check.status == "differs"} == {
        "g",
        "urgent_order",
    }


class LateSupplier(wearline.SimpyLine):
    def duration(self, kind):
        return super().duration(kind) + (kind == "general_order")


def test_a_subclass_changes_the_line():
    late = {
        "law": "discrete",
        "periods": list(range(2, 42)),
        "probabilities": [0.6 * 0.4**k for k in range(40)],
    }
    exact = wearline.evaluate(PAPER.replace({"general_order.lead_time": late}), "5,2,1,0,0").g
    options = {"engine": LateSupplier, "periods": 4e4, "workers": 1, "seed": 0, "confidence": SURE}
    low, high = wearline.simulate(PAPER, "5,2,1,0,0", **options).interval
    assert low < exact < high
    assert wearline.validate(PAPER, "5,2,1,0,0", **options).verdict == "mismatch"


def test_a_subclass_is_named_and_drawn_as_itself():
    found = [wearline.validate(PAPER, engine=each, periods=500, seed=0) for each in (LateSupplier, "simpy")]
    assert [each.to_dict()["runs"][0]["model"] for each in found] == ["LateSupplier", None]
    assert "LateSupplier" in found[0].summary().notes["simpy effort"]
    wear = [new_figure(each.summary().plot("life")).axes[0].lines[0].get_ydata() for each in found]
    assert not np.array_equal(*wear)


def test_a_subclass_takes_no_checkpoint(tmp_path):
    with pytest.raises(wearline.InputError, match="would mix two models"):
        wearline.simulate(PAPER, engine=LateSupplier, checkpoint=tmp_path / "run.json")
    assert not list(tmp_path.iterdir())


def test_a_subclass_that_forgets_to_wait_for_its_parent_is_stopped():
    class Hasty(wearline.SimpyLine):
        def maintenance(self):
            self.producing = False
            yield self.env.timeout(1)
            super().maintenance()

    with pytest.raises(wearline.InputError, match="yield from"):
        wearline.simulate(PAPER, engine=Hasty, periods=1000)


def test_a_traced_run_still_warns_that_it_is_too_short(tmp_path):
    with pytest.warns(wearline.WearlineWarning, match="too few cycles"):
        wearline.simulate(PAPER, periods=20, trace=tmp_path / "events.csv")
