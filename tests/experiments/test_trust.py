import pytest

import wearline
from support import SURE, plausible_count
from wearline.experiments.trust.coverage import CoverageCase, Outcome, outcomes
from wearline.experiments.trust.faults import HoldingAtEndOfPeriod
from wearline.experiments.trust.findings import coverage_row
from wearline.experiments.trust.joint_states import JointStates
from wearline.experiments.trust.power import FAULTS, SAMPLER_FAULTS, try_fault, try_sampler_fault
from wearline.simulation.running.runner import Runner
from wearline.simulation.running.workers import Workers


@pytest.mark.parametrize(
    "case",
    [
        CoverageCase("heavy tail", 2e4),
        CoverageCase("paper", precision="5%"),
        CoverageCase("paper, shelf, inspected, expedited", 2e4),
    ],
    ids=lambda case: case.name,
)
@pytest.mark.slow
def test_intervals_cover_and_false_mismatches_are_rare(case):
    # With this many seeds, neither 100% coverage nor 2% false alarms is plausible.
    assert not plausible_count(400, 400, 0.95) and not plausible_count(8, 400, 1 - 0.999)
    found = outcomes(case, range(400))
    unwarned = [each.covers for each in found if not each.warned]
    assert len(unwarned) > 350 and plausible_count(sum(unwarned), len(unwarned), 0.95)
    assert plausible_count(sum(each.verdict == "mismatch" for each in found), len(found), 1 - 0.999)


@pytest.mark.slow
def test_paired_intervals_cover():
    found = outcomes(CoverageCase("paper", 2e4, policy="5,2,1,0,0", rival="5,1,1,0,0"), range(400))
    unwarned = [each.covers for each in found if not each.warned]
    assert len(unwarned) > 350 and plausible_count(sum(unwarned), len(unwarned), 0.95)


def test_a_class_with_extra_failures_is_confirmed_with_its_g_and_not_with_one_beside_it():
    (found,) = outcomes(CoverageCase("extra failures", 2e4), [0])
    assert (found.verdict, found.verdict_if_wrong) == ("confirmed", "mismatch")


def test_the_experiment_notices_wrong_figures_that_pass():
    def on_target(passed):
        verdicts = ["confirmed"] * passed + ["mismatch"] * (200 - passed)
        found = [
            Outcome(n < 10, 0.5, False, "confirmed", None, None, each) for n, each in enumerate(verdicts)
        ]
        return coverage_row(CoverageCase("extra failures", 1e4), found)["on_target"]

    assert on_target(2) and not on_target(20)


@pytest.mark.slow
def test_a_short_run_with_heavy_tails_warns_and_gives_no_verdict():
    found = outcomes(CoverageCase("heavy tail", 2e3), range(100))
    assert plausible_count(
        sum(not each.warned or each.verdict != "inconclusive" for each in found), 100, 0.001
    )


@pytest.mark.parametrize("fault", [each for each in FAULTS if each is not HoldingAtEndOfPeriod])
def test_a_fault_is_caught_and_named_in_a_short_run(fault):
    with Workers() as pool:
        trials = (try_fault(Runner(pool), fault, name, 0, "fast", 6e6) for name in fault.lines)
        trial = next(each for each in trials if each.changes_anything)
    assert trial.caught and trial.named


@pytest.mark.parametrize("name", HoldingAtEndOfPeriod.lines)
def test_holding_on_the_end_of_period_buffer_changes_no_figure(name):
    line = wearline.load(name)
    policy = wearline.solve(line).policy
    assert HoldingAtEndOfPeriod(line, policy).claim() == pytest.approx(JointStates(line, policy).claim())


class NoWearWhileWaiting(wearline.SimpyLine):
    def produce(self, part_ordered):
        self.frozen = part_ordered
        super().produce(part_ordered)

    def next_wear(self):
        return self.wear if self.frozen else super().next_wear()


@pytest.mark.parametrize("fault", SAMPLER_FAULTS, ids=lambda fault: f"{fault.name}, {fault.line}")
def test_controls_do_not_hide_a_faulty_sampler(fault):
    with Workers(1) as pool:
        trial = try_sampler_fault(Runner(pool), fault, 0)
    assert trial.caught and trial.named


def test_a_fault_on_the_simulators_side_is_caught_too():
    found = wearline.validate(
        wearline.load(), engine=NoWearWhileWaiting, periods=5e4, seed=0, confidence=SURE
    )
    assert found.verdict == "mismatch" and "corrective cost" in found.reason


@pytest.mark.parametrize(
    ("covered", "mismatches", "on_target"),
    [(1900, 2, True), (1860, 2, False), (1960, 2, False), (1900, 25, False)],
)
def test_the_experiment_notices_a_method_that_is_off_target(covered, mismatches, on_target):
    found = [
        Outcome(n >= covered, 0.5, False, "mismatch" if n < mismatches else "confirmed") for n in range(2000)
    ]
    assert coverage_row(CoverageCase("paper", 1e4), found)["on_target"] == on_target
