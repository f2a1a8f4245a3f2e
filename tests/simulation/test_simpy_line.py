import csv

import numpy as np
import pytest

import wearline
from support import PAPER, SURE, exactly, fixed
from wearline.reporting.plots.drawing import new_figure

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


def test_a_trace_is_one_history_and_leaves_the_numbers_as_they_are(tmp_path):
    run = wearline.simulate(PAPER, periods=10_000, seed=0, trace=tmp_path / "events.csv")
    with (tmp_path / "events.csv").open() as file:
        rows = list(csv.DictReader(file))
    periods = [int(row["period"]) for row in rows]
    assert periods == sorted(periods) and periods[-1] in (run.periods - 1, run.periods)
    assert sum(row["event"] == "new machine" for row in rows) == run.cycles
    assert run.mean == wearline.simulate(PAPER, periods=10_000, seed=0, engine="simpy").mean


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
    options = {"engine": LateSupplier, "periods": 1e5, "seed": 0, "confidence": SURE}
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
