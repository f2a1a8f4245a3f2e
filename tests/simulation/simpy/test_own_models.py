"""Classes as users write them, each against its right result, with one worker and with two."""

import csv
import runpy
import sys
import warnings

import cloudpickle
import numpy as np
import pytest

import wearline
from support import DATA, PAPER, SURE, exactly
from wearline import SimpyLine
from wearline.model.policy import as_policy
from wearline.simulation.replications import replicate
from wearline.simulation.running import runner
from wearline.simulation.simpy.history import History, Setup

pytestmark = pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")

FILE = DATA / "own_models.py"
MODELS = runpy.run_path(str(FILE))
BEST = "2,2,1,0,0"


@pytest.fixture(params=[1, pytest.param(2, marks=pytest.mark.slow)], ids=lambda count: f"{count} workers")
def options(request, monkeypatch):
    monkeypatch.setattr(runner, "BRIEF_STEPS", 0)
    monkeypatch.setattr(replicate, "BRIEF_STEPS", 0)
    # Workers cannot import a test file, so its classes travel whole, as those of a script do.
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    return {"periods": 20_000, "seed": 0, "workers": request.param}


def simulate(model, options, line=PAPER, **more):
    engine = f"{FILE}:{model}" if isinstance(model, str) else model
    return wearline.simulate(line, BEST, engine=engine, **{"confidence": SURE} | options | more)


def validate(name, options, **more):
    return wearline.validate(PAPER, engine=f"{FILE}:{name}", **options | more)


def holds(run, g):
    return abs(run.mean - g) < run.half_width < 0.06 * g


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Warranty", "follows a calendar"),
        ("Years", "follows a calendar"),
        ("DayShiftIn", "`self.period`"),
    ],
)
def test_a_calendar_that_is_not_declared_or_does_nothing_is_not_confirmed(name, words, options):
    found = validate(name, options)
    assert found.verdict == "inconclusive" and words in found.reason


def test_memory_that_shows_late_is_found(options):
    (warning,) = simulate("DearerLater", options, confidence=0.95).warnings
    assert "has memory" in warning and "`used`" in warning


def test_a_stopwatch_is_no_calendar(options):
    found = validate("Timed", options)
    assert (found.verdict, found.runs[0].warnings) == ("confirmed", ())


class DayShiftByPeriod(MODELS["DayShift"]):
    def wait_for_technician(self):
        while self.period % 3 != 0:
            yield self.env.timeout(1)


def test_a_shift_rule_works_by_the_clock_and_by_the_period(options):
    by_clock = simulate("DayShift", options, confidence=0.95)
    assert by_clock.mean == pytest.approx(5.1, abs=0.1) and not by_clock.warnings
    assert simulate(DayShiftByPeriod, options).mean == by_clock.mean


def test_a_wait_for_a_time_that_never_comes_is_told_of_the_period(options):
    stuck = type("Stuck", (MODELS["DayShiftEqual"],), {"longest_life": 1000})
    with pytest.raises(wearline.InputError, match=r"`self\.period`") as raised:
        simulate(stuck, options)
    assert "longest_life" not in str(raised.value)


class JumpInWholePeriods(MODELS["DayShift"]):
    def wait_for_technician(self):
        yield self.env.timeout(3 - self.period % 3)


def test_a_wait_that_ends_within_a_period_goes_on_at_the_next_moment_that_fits(options):
    assert simulate("DayShiftJump", options).mean == exactly(simulate(JumpInWholePeriods, options).mean)


def test_an_interrupted_job_is_paid_for_as_far_as_it_got(options):
    def at_most_two(chance):
        return {"law": "discrete", "periods": [1, 2], "probabilities": [chance, 1 - chance]}

    cut = PAPER.replace({"preventive.duration": at_most_two(0.7), "corrective.duration": at_most_two(0.5)})
    exact = wearline.evaluate(cut, BEST).g
    assert round(exact, 2) == 4.31 and holds(simulate("CutShort", options), exact)


class WholeTimeShocks(MODELS["Shocks"]):
    def shocks(self):
        while True:
            yield self.env.timeout(self.rng.geometric(0.2))
            self.fail_now()


class ShocksByHand(MODELS["Shocks"]):
    def shocks(self):
        while True:
            yield self.env.timeout(self.rng.geometric(0.2))
            yield self.env.timeout(0)
            if self.producing:
                self.wear, self.producing = self.failed, False


SHOCKED = [
    type(f"{model.__name__}, every_period={every_period}", (model,), {"every_period": every_period})
    for model in (MODELS["Shocks"], WholeTimeShocks, ShocksByHand)
    for every_period in (True, False)
]


@pytest.mark.parametrize("model", SHOCKED, ids=lambda model: model.__name__)
def test_a_decision_sees_every_shock_up_to_its_time(model):
    events = []
    setup = Setup(PAPER, as_policy(PAPER, BEST), model, skips=not model.every_period)
    History(setup, np.random.default_rng(0), events.append).run_until(5000)
    orders = {event.period for event in events if event.event == "general order"}
    failures = {event.period for event in events if event.event in ("failure", "urgent order")}
    assert len(orders) > 400 and not orders & failures


@pytest.mark.slow
@pytest.mark.parametrize("model", SHOCKED, ids=lambda model: model.__name__)
def test_shocks_cost_what_they_do_when_folded_into_the_matrix(model, options):
    matrix = 0.8 * PAPER.machine.transitions
    matrix[:, -1] += 0.2
    exact = wearline.evaluate(PAPER.replace({"machine.transitions": matrix}), BEST)
    run = simulate(model, options, periods=200_000, confidence=0.9999)
    assert round(exact.g, 3) == 6.204 and abs(run.mean - exact.g) < run.half_width < 0.2


def test_the_line_is_served_whoever_else_waits_at_the_buffer(options, tmp_path):
    line = PAPER.replace({"machine.restart": "at-once"})
    simulate("SecondCustomer", options, line, trace=tmp_path / "events.csv", periods=3000)
    with (tmp_path / "events.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["event"] in ("produce", "drain", "shortage")]
    level = {int(row["period"]): int(row["buffer"]) for row in rows}
    signs = {"produce": 1, "drain": -1}
    moved = {
        int(row["period"]): signs[row["event"]] * int(row["amount"]) for row in rows if row["event"] in signs
    }
    taken_by_others = [level[t] + moved.get(t, 0) - level[t + 1] for t in range(2900)]
    assert set(taken_by_others) == {0, 4}


def test_periods_with_no_demand_do_not_count_as_served(options):
    run = simulate("HalfTimeDemand", options, confidence=0.95)
    unmet_a_period = run.costs["shortage"].mean / PAPER.buffer.shortage_cost
    assert run.measures["service_level"].mean == exactly(1 - 2 * unmet_a_period)
    assert unmet_a_period > 0 and not run.warnings


class OutOfStock(Exception):
    def __init__(self, part, count):
        super().__init__(f"{count} of {part}")
        self.part = part


class Raises(SimpyLine):
    def maintenance(self):
        yield self.env.process(self.fetch())

    def fetch(self):
        yield self.env.timeout(1)
        raise OutOfStock("seal", 0)


def test_a_users_own_exception_arrives_as_itself(options):
    with pytest.raises(Exception, match=r"^0 of seal$") as raised:
        simulate(Raises, options)
    assert (type(raised.value).__name__, raised.value.part) == ("OutOfStock", "seal")


def test_an_older_class_keeps_its_own_period_and_its_own_name_for_a_cost():
    class Older(SimpyLine):
        def __init__(self, *args):
            super().__init__(*args)
            self.period = 7

        def maintenance(self):
            self.charge("inspection", self.period)
            yield from super().maintenance()

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        run = wearline.simulate(PAPER, engine=Older, periods=5000, seed=0)
    assert run.costs["inspection"].mean * run.periods == exactly(7 * run.cycles)
    assert SimpyLine(PAPER, as_policy(PAPER, BEST), np.random.default_rng(0)).period == 0
