import numpy as np
import pytest
from plant_cases import plant_case
from scipy import stats

from support import FALSE_ALARM, PAPER, fixed
from wearline.experiments.benchmark.line import benchmark_line
from wearline.model.policy import as_policy
from wearline.simulation.controls.luck import Controls
from wearline.simulation.controls.sums import Draw, Phase, Stay
from wearline.simulation.fast.engine import FastEngine

WAITS = [
    (Phase.BEFORE_ORDER, 0),
    (Phase.ON_SHELF, 0),
    *((Phase.WAITING, wait) for wait in (1, 2, 5, 200, 9000)),
]
LINES = {
    "few states": plant_case("press, shelf")[0],
    "many states": plant_case("paper, shelf")[0],
    "inspected and expedited": plant_case("press, shelf")[0].replace(
        {"inspection.every": 168, "general_order.expedite_cost": 7000}
    ),
    "a life law": plant_case("a life law, shelf")[0],
}


def chances_from(scenario, wear):
    if scenario.machine.life is None:
        return dict(enumerate(scenario.machine.transitions[wear]))
    hazard = scenario.failure_chances[wear]
    return {wear + 1: 1 - hazard} | {scenario.wear_states: hazard}


@pytest.mark.parametrize("name", LINES)
def test_every_control_has_mean_zero_in_any_period_and_moves_by_one_at_most(name):
    scenario = LINES[name]
    controls = Controls(scenario)
    moved = np.zeros(len(controls.controls), dtype=bool)
    for wear in range(min(scenario.wear_states, 12)):
        chances = {state: chance for state, chance in chances_from(scenario, wear).items() if chance}
        for phase, wait in WAITS:
            stays = [Stay(batch, phase, wear, 1, state, 1, wait) for batch, state in enumerate(chances)]
            luck = controls.luck_of(len(stays), stays, [])
            assert list(chances.values()) @ luck == pytest.approx(0, abs=1e-12)
            assert np.abs(luck).max() <= 1 + 1e-12
            moved |= luck.any(axis=0)
    assert moved.tolist() == [control.law is None for control in controls.controls]


@pytest.mark.parametrize("name", LINES)
def test_every_control_has_mean_zero_for_any_duration(name):
    scenario = LINES[name]
    controls = Controls(scenario)
    for index, (key, law) in enumerate(scenario.laws.items()):
        periods = np.arange(law.inverse_survival(1e-12) + 1)
        for level in (0, 3):
            luck = controls.luck_of(len(periods), [], [Draw(n, index, n, level) for n in periods])
            assert law.mass(periods) @ luck == pytest.approx(0, abs=1e-7)
            assert luck.any(axis=0).tolist() == [control.law == key for control in controls.controls]


@pytest.mark.parametrize("name", ["few states", "inspected and expedited", "a life law"])
@pytest.mark.parametrize(
    ("phase", "wait"), [(Phase.BEFORE_ORDER, 0), (Phase.WAITING, 1500), (Phase.WAITING, 14)]
)
def test_a_stay_may_be_cut_anywhere(name, phase, wait):
    scenario = LINES[name]
    ageing = scenario.machine.life is not None
    periods = min(wait or 400, 12 if ageing else 1400)
    whole = Stay(0, phase, 1, periods, scenario.wear_states, 0, wait)
    pieces = [
        Stay(1, phase, 1 + n * ageing, 1, 1 + (n + 1) * ageing, min(n, scenario.buffer.capacity), wait - n)
        for n in range(periods)
    ]
    pieces[-1] = pieces[-1]._replace(next_wear=scenario.wear_states)
    luck = Controls(scenario).luck_of(2, [whole, *pieces], [])
    assert luck[0].any() and luck[0] == pytest.approx(luck[1], abs=1e-10)


def test_the_controls_of_a_large_line_average_zero_in_a_run():
    line = benchmark_line(60, 40).replace({"machine.restart": "at-once"})
    luck = FastEngine(line, [as_policy(line, "order-from-20")]).block(0, 0, 10**7).luck
    well_seen = luck[:, np.abs(stats.skew(luck[:, :] + 1e-9 * np.arange(len(luck))[:, None])) < 1]
    assert well_seen.shape[1] > 25
    assert stats.ttest_1samp(well_seen, 0).pvalue.min() > FALSE_ALARM / well_seen.shape[1]


def test_a_line_with_nothing_left_to_chance_has_no_luck():
    laws = {f"{name}.duration": fixed(2) for name in ("preventive", "corrective")}
    laws |= {"general_order.lead_time": fixed(3), "urgent_order.lead_time": fixed(1)}
    line = PAPER.replace(laws | {"machine.transitions": np.eye(7)[[1, 2, 3, 4, 5, 6, 6]]})
    assert not FastEngine(line, [as_policy(line, "order-from-2")]).block(0, 0, 10**5).luck.any()
