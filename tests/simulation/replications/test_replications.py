import csv

import numpy as np
import pytest
from scipy import signal

import wearline
from support import PAPER, SURE, exactly
from wearline import SimpyLine
from wearline.experiments.trust.lines import KNOWN_MODELS, ShortTariff
from wearline.simulation.replications.engine import plan_for
from wearline.simulation.replications.pooling import has_swings, has_trend, warm_up_windows

pytestmark = pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")

OPTIONS = {"periods": 30_000, "seed": 0, "workers": 1}


@pytest.mark.parametrize("name", ["tariff", "lots"])
def test_a_model_with_memory_gets_its_true_g(name):
    known = KNOWN_MODELS[name]
    run = wearline.simulate(known.scenario(), engine=known.model, confidence=SURE, **OPTIONS)
    assert abs(run.mean - known.true_g()) < run.half_width
    assert run.replications == len(run.batches()) == 10
    assert run.warm_up % (known.model.rhythm or 1) == 0
    if name == "tariff":
        assert run.costs["tariff"].mean == exactly(1)


def test_the_interval_is_across_replications():
    run = wearline.simulate(PAPER, engine=KNOWN_MODELS["lots"].model, **OPTIONS)
    assert run.standard_error == pytest.approx(run.batches()["g"].sem(), rel=0.01)


class RunningIn(SimpyLine):
    regenerative = False
    jobs = 0

    def extra(self):
        return 100 * (self.jobs < 100)

    def maintenance(self):
        self.charge("extra", self.extra())
        self.jobs += 1
        yield from super().maintenance()


def test_the_warm_up_is_found_or_set():
    run = wearline.simulate(PAPER, engine=RunningIn, **OPTIONS)
    assert 700 < run.warm_up < 1500 and run.costs["extra"].mean < 0.2 and not run.warnings
    run = wearline.simulate(PAPER, engine=type("Set", (RunningIn,), {"warm_up": 1234}), **OPTIONS)
    assert (run.warm_up, run.costs["extra"].mean) == (1234, 0) and run.periods >= 30_000


def test_a_model_that_keeps_drifting_has_not_settled():
    drifting = type("Drifting", (RunningIn,), {"extra": lambda self: self.jobs / 20})
    run = wearline.simulate(PAPER, engine=drifting, **OPTIONS)
    assert len(run.warnings) == 1 and "Drifting has not settled" in run.warnings[0]
    assert not run.costs["extra"].reliable


def test_ctrl_c_keeps_the_replications_that_are_done():
    def stop(task, share):
        if share >= 0.3:
            raise KeyboardInterrupt

    with pytest.raises(wearline.Interrupted) as stopped:
        wearline.simulate(PAPER, engine=RunningIn, progress=stop, **OPTIONS)
    assert stopped.value.partial.replications == 3


def test_a_run_too_short_for_one_life_to_end_is_refused():
    slow = type("Slow", (RunningIn,), {"duration": lambda self, kind: 500})
    with pytest.raises(wearline.InputError, match="no life ended"):
        wearline.simulate(PAPER, engine=slow, periods=1000)


@pytest.mark.parametrize(("year", "words"), [(700, "has not settled"), (8760, "follow a calendar")])
def test_a_rhythm_that_is_not_stated_is_asked_for(year, words):
    class Seasons(RunningIn):
        def extra(self):
            return 20 * (self.env.now % year > year / 2)

    warning = wearline.simulate(PAPER, engine=Seasons, **OPTIONS).warnings[0]
    assert words in warning and "`rhythm`" in warning


def test_a_run_to_a_precision_adds_replications():
    # A period's cost has a spread of about 5, so this takes some 100,000 periods with the warm-ups.
    options = OPTIONS | {"periods": 300_000, "precision": 0.04}
    run = wearline.simulate(PAPER, engine=ShortTariff, **options)
    assert run.half_width <= 0.04 and run.replications >= 20 and not run.warnings


def test_a_run_to_a_precision_lengthens_replications_that_have_not_settled():
    slow = type("Slow", (RunningIn,), {"extra": lambda self: 100 * (self.jobs < 150)})
    run = wearline.simulate(PAPER, engine=slow, **OPTIONS | {"periods": 60_000, "precision": 0.5})
    assert run.warm_up > 850 and not run.warnings


def test_validate_takes_a_model_with_memory():
    declared = type("Declared", (SimpyLine,), {"regenerative": False})
    found = wearline.validate(PAPER, engine=declared, **OPTIONS | {"periods": 60_000})
    assert (found.verdict, found.runs[0].replications) == ("confirmed", 10)


@pytest.mark.parametrize("regenerative", [True, False])
def test_a_traced_crew_keeps_off_weekends(tmp_path, regenerative):
    def maintenance(self):
        while int(self.env.now) % 7 >= 5:
            yield self.env.timeout(1)
        yield from SimpyLine.maintenance(self)

    crew = type("Crew", (SimpyLine,), {"maintenance": maintenance, "regenerative": regenerative})
    run = wearline.simulate(PAPER, engine=crew, periods=20_000, seed=0, trace=tmp_path / "events.csv")
    with (tmp_path / "events.csv").open() as file:
        jobs = [
            int(row["period"]) for row in csv.DictReader(file) if row["event"] in ("preventive", "corrective")
        ]
    assert jobs == sorted(jobs) and jobs[-1] > 19_900
    assert {period % 7 for period in jobs} == set(range(5))
    assert run.replications == (None if regenerative else 1)


def test_windows_hold_whole_rhythms():
    for periods in (1, 10**4, 10**6, 10**9):
        plan = plan_for(periods, life_periods=6.2, rhythm=168, warm_up=None)
        assert plan.window % 168 == 0 and 4 <= plan.windows <= 40
        assert plan.replications * plan.periods_each >= periods


def settled_noise(rng):
    """Neighbouring windows are much alike."""
    return signal.lfilter([1], [1, -0.8], rng.normal(size=(10, 90)))[:, 50:]


def test_a_settled_model_is_seldom_called_unsettled():
    rng = np.random.default_rng(0)
    samples = [settled_noise(rng) for _ in range(2000)]
    assert sum(map(has_trend, samples)) <= 12 and sum(map(has_swings, samples)) <= 12


def test_a_start_a_trend_and_a_swing_are_each_seen():
    noise, time = settled_noise(np.random.default_rng(0)), np.arange(40)
    assert 14 <= warm_up_windows(noise + 20 * (time < 7)) < 20
    assert warm_up_windows(np.full((10, 40), 0.1)) == 5
    assert has_trend(noise + 0.3 * time)
    assert has_swings(noise + 4 * np.cos(time))


class Overhaul(wearline.SimpyLine):
    """It adds 1 to g."""

    regenerative = False

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.env.process(self.overhauls())

    def overhauls(self):
        while True:
            yield self.env.timeout(40_000)
            self.charge("overhaul", 40_000)


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
@pytest.mark.parametrize("regenerative", [False, True])
def test_a_process_that_sleeps_through_every_instance_keeps_a_verdict_from_confirmed(regenerative):
    model = type("Overhaul", (Overhaul,), {"regenerative": regenerative})
    found = wearline.validate(PAPER, engine=model, expect=4.7574, periods=5e4, seed=0, workers=1)
    assert found.verdict == "inconclusive"
    assert "overhauls()" in found.reason and "`rhythm`" in found.reason
