"""What a subclass does without declaring it, and what its hooks get wrong."""

import random
import warnings

import numpy as np
import pytest
import simpy

import wearline
from support import PAPER
from wearline import SimpyLine


def warnings_of(model, policy=None, **options):
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        run = wearline.simulate(PAPER, policy, engine=model, seed=0, **{"periods": 5000} | options)
    about_model = [each for each in run.warnings if model.__name__ in each]
    assert [str(each.message) for each in raised if model.__name__ in str(each.message)] == about_model
    return about_model


class WithProcess(SimpyLine):
    def __init__(self, *args):
        super().__init__(*args)
        self.env.process(self.routine())


class Tariff(SimpyLine):
    def produce(self, part_ordered):
        self.ledger.production += 2 * (self.env.now % 8760 >= 4380)
        super().produce(part_ordered)


class Lots(SimpyLine):
    left = 0

    def supplier(self, kind):
        self.charge("lot", 500 * (self.left == 0))
        self.left = (self.left or 200) - 1
        yield from super().supplier(kind)


class Stocked(SimpyLine):
    def __init__(self, *args):
        super().__init__(*args)
        self.spares = simpy.Container(self.env, init=10**6)

    def supplier(self, kind):
        yield self.spares.get(1)
        self.charge("storage", self.spares.level / 1000)
        yield from super().supplier(kind)


class Breakdowns(WithProcess):
    def routine(self):
        while True:
            yield self.env.timeout(int(self.rng.geometric(0.2)))
            if self.producing:
                self.wear, self.producing = self.failed, False


class Weekend(WithProcess):
    regenerative = False

    def routine(self):
        while True:
            yield self.env.timeout(7)
            self.producing = False


class WearLeft(SimpyLine):
    def maintenance(self):
        yield from super().maintenance()
        self.wear = 1


class Misspelt(SimpyLine):
    def maintainance(self):
        yield from super().maintainance()


class MisspeltSetting(SimpyLine):
    regenerativ = False


class NoReturn(SimpyLine):
    def should_order(self):
        super().should_order()


class GlobalRandom(SimpyLine):
    def duration(self, kind):
        return random.randint(1, 2)


class OnTheClass(SimpyLine):
    jobs = 0

    def maintenance(self):
        OnTheClass.jobs += 1
        self.charge("fee", OnTheClass.jobs % 7)
        yield from super().maintenance()


class ByTable(SimpyLine):
    prices = (0, 1) * 10_000

    def maintenance(self):
        self.charge("fee", self.prices[self.period])
        yield from super().maintenance()


class GlobalNumpy(SimpyLine):
    def duration(self, kind):
        return np.random.randint(1, 3)  # noqa: NPY002


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (Tariff, "follows a calendar"),
        (Lots, "Look at `left`"),
        (Stocked, "Look at `spares`"),
        (OnTheClass, "has memory"),
        (ByTable, "follows a calendar"),
        (Breakdowns, "Look at its process routine()"),
        (Weekend, "`self.pause()`"),
        (WearLeft, "`wear_after_maintenance()`"),
        (Misspelt, "`maintainance`, which nothing uses. Did you mean `maintenance`?"),
        (MisspeltSetting, "Did you mean `regenerative`?"),
        (NoReturn, "should_order() returned None every time"),
        (GlobalRandom, "global generator of `random`"),
        (GlobalNumpy, "global generator of `numpy.random`"),
    ],
)
def test_one_warning_names_the_cause(model, words):
    (warning,) = warnings_of(model)
    assert words in warning


class Tidy(SimpyLine):
    """It has scratch that each life sets afresh, a process within a life, a helper and a stopwatch."""

    fees = (1, 2)

    def supplier(self, kind):
        self.ordered_at = self.env.now
        yield self.env.process(self.paperwork())
        yield from super().supplier(kind)

    def paperwork(self):
        yield self.env.timeout(self.rng.integers(2))

    def maintenance_fee(self):
        return self.fees[0] * (self.env.now - self.ordered_at)

    def maintenance(self):
        self.charge("fee", self.maintenance_fee())
        yield from super().maintenance()


def test_a_class_that_keeps_the_rules_gets_no_warning():
    assert warnings_of(Tidy) == []


@pytest.mark.filterwarnings("ignore::wearline.WearlineWarning")
def test_a_breakdown_process_that_sets_the_wear_counts_as_a_failure():
    run = wearline.simulate(PAPER, "run-to-failure", engine=Breakdowns, periods=5000, seed=0)
    assert run.measures["failure_probability"].mean == 1


def test_a_doubt_keeps_a_verdict_from_confirmed_only_if_it_misleads():
    class Unseeded(SimpyLine):
        def maintenance(self):
            self.charge("corrective", 1e-4 * random.random())
            yield from super().maintenance()

    with pytest.warns(wearline.WearlineWarning, match="maintainance") as raised:
        found = wearline.validate(PAPER, engine=Misspelt, periods=20_000, seed=0)
    assert (found.verdict, len(raised)) == ("inconclusive", 1)
    assert "maintainance" in found.reason and "maintainance" in found.runs[0].warnings[0]
    with pytest.warns(wearline.WearlineWarning, match="global generator"):
        assert wearline.validate(PAPER, engine=Unseeded, periods=20_000, seed=0).verdict == "confirmed"


def test_a_record_that_changes_no_figure_is_no_memory():
    class Counting(SimpyLine):
        calls = 0

        def should_order(self):
            self.calls += 1
            return super().should_order()

    assert warnings_of(Counting) == []


def test_the_experiments_leave_a_shared_generator_running_on():
    random.seed(1)
    warnings_of(GlobalRandom, periods=500)
    first = random.random()
    random.seed(2)
    warnings_of(GlobalRandom, periods=500)
    assert random.random() != first


def waits(self):
    yield self.env.timeout(1)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"duration": lambda self, kind: 1.5}, r'duration\("\w+"\) returned 1.5'),
        ({"duration": lambda self, kind: -1}, r"duration\(.*returned -1"),
        ({"next_wear": lambda self: None}, r"next_wear\(\) returned None"),
        ({"next_wear": lambda self: 7}, r"next_wear\(\) returned 7.*0 to 6"),
        ({"wear_after_maintenance": lambda self: 6}, r"wear_after_maintenance\(\) returned 6"),
        ({"should_order": lambda self: "no"}, r"should_order\(\) returned 'no'"),
        ({"maintenance": lambda self: None}, r"maintenance\(\) returned None.*yield from"),
        ({"should_order": waits}, r"should_order\(\) has a `yield`"),
        ({"next_wear": lambda self: 0, "every_period": False}, r"next_wear\(\) has to see every period"),
        ({"regenerative": "no"}, "`regenerative` is 'no'"),
        ({"regenerative": False, "rhythm": 0.5}, "`rhythm` is 0.5"),
        ({"__init__": lambda self, *args: None}, r"super\(\).__init__"),
        ({"should_order": lambda self: self.charge("g", 1)}, "cannot book a cost as 'g'"),
        ({"should_order": lambda self: self.charge("fee", np.nan)}, "was given nan"),
        ({"should_order": lambda self: self.pause("downsteam")}, "Did you mean 'downstream'"),
    ],
)
def test_a_hook_that_is_misused_is_named(members, words):
    with pytest.raises(wearline.InputError, match=words):
        wearline.simulate(PAPER, engine=type("Mine", (SimpyLine,), members), periods=1000)


class RunsOut(Stocked):
    longest_life = 1000

    def __init__(self, *args):
        super().__init__(*args)
        self.spares = simpy.Container(self.env, init=3)


class Spins(SimpyLine):
    def supplier(self, kind):
        while True:
            yield self.env.timeout(0)


class NeverResumed(WithProcess):
    longest_life = 1000

    def routine(self):
        yield self.env.timeout(1)
        self.pause()


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (RunsOut, r"no life has ended .* supplier\(\), on line \d+ of test_watching.py, waits for `spares`"),
        (type("Declared", (RunsOut,), {"regenerative": False}), "waits for `spares`"),
        (type("Skipping", (RunsOut,), {"every_period": False}), "nothing more can happen.*`spares`"),
        (Spins, "the clock has stopped"),
        (NeverResumed, "the machine is paused"),
    ],
)
def test_a_run_in_which_no_life_ends_says_what_it_waits_for(model, words):
    with pytest.raises(wearline.InputError, match=words):
        wearline.simulate(PAPER, "run-to-failure", engine=model, periods=1000)


def test_periods_are_not_skipped_past_a_process_that_waits_at_the_buffer():
    class Pilfered(WithProcess):
        every_period = False

        def routine(self):
            yield self.buffer.get(100)

    with pytest.raises(wearline.InputError, match="every_period = False"):
        wearline.simulate(wearline.load("press"), engine=Pilfered, periods=100_000)
