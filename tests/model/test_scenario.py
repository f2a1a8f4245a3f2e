import json
import pickle
import re
import tomllib

import numpy as np
import pytest
from scipy import stats

import wearline
from support import DATA, PAPER, exactly, fixed
from wearline.files.scenario_file import FOLDER, as_toml, bundled_names
from wearline.model.costs import costs_of
from wearline.model.overrides import parse_settings
from wearline.model.quantities import bin_labels, wear_bins

AGED = {
    "machine.life": {"law": "weibull", "shape": 2, "scale": 12},
    "machine.production_cost": 1,
    "machine.production_cost_full": 0.5,
}
PAPER_TEXT = (FOLDER / "paper.toml").read_text()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"buffer.capasity": 3}, "buffer.capasity: unknown key. Did you mean 'capacity'?"),
        ({"bufer.capacity": 3}, "bufer: unknown key. Did you mean 'buffer'?"),
        ({"machine.transitions.1.1": 0.5}, "row 1 of the wear matrix is 1.3067, not 1"),
        (
            {"machine.transitions.5": [0, 0, 0, 0, 0.5, 0, 0.5]},
            "machine.transitions[5][4]: 0.5 lets wear improve",
        ),
        ({"machine.transitions.5": [0, 0, 0, 0, 0, 1, 0]}, "[5]: state 5 is never left"),
        ({"machine.transitions.5": [0, 1]}, "[5]: the row has 2 values, but there are 7 rows"),
        ({"machine.transitions.2.3": float("nan")}, "machine.transitions[2][3]: nan is not a number"),
        ({"machine.production_cost": [1, 2]}, "machine.production_cost: there are 2 values"),
        ({"preventive.cost_rate": [1] * 7}, "preventive.cost_rate: there are 7 values"),
        ({"buffer.holding_cost": float("nan")}, "buffer.holding_cost: nan is not a finite number"),
        ({"buffer.holding_cost": "0,7"}, "buffer.holding_cost: '0,7' is not a number"),
        ({"buffer.capacity": 2.5}, "buffer.capacity: 2.5 is not a whole number"),
        ({"buffer.capacity": 10**9}, "buffer.capacity: 1000000000 is too large. The limit is 10,000"),
        ({"buffer.fill_rate": 0}, "buffer.fill_rate: 0 is too small"),
        ({"corrective.duration.p": 1.5}, "corrective.duration.p: 1.5 is too large"),
        ({"corrective.duration.mean": 1e7}, "corrective.duration: the mean is 1e+07 periods, and the limit"),
        ({"machine.life": fixed(0)}, "machine.life: this law can give 0"),
        ({"machine.life": fixed(9)}, "machine.production_cost: this is a list, but with machine.life"),
        (
            {"machine.life": fixed(9), "machine.transitions": [[0, 1], [0, 1]]},
            "both `life` and",
        ),
        ({"machine.transitions": None}, "machine.transitions: this key is missing"),
        ({"machine.life": {"law": "geometric", "mean": 5e4}}, "limit is 250,000. Lengthen the period"),
        ({**AGED, "machine.life": fixed(9000), "buffer.capacity": 9000}, "Lengthen the period, or count"),
        ({"machine.restart": "now"}, "machine.restart: 'now' is not known. Choose 'when-empty' or 'at-once'"),
        ({"preventive.cost": [1, 2]}, "preventive.cost: there are 2 values"),
        ({"shelf.holding_cost": -1}, "shelf.holding_cost: -1 is too small"),
        ({"inspection.every": 0}, "inspection.every: 0 is too small"),
        ({"inspection.every": 2.5}, "inspection.every: 2.5 is not a whole number"),
        ({"inspection.every": 10**6}, "inspection.every: 1000000 is too large. The limit is 100,000"),
        ({"inspection.cost": 1}, "inspection.every: this key is missing"),
        ({"inspection": {"every": 2, "cost": -1}}, "inspection.cost: -1 is too small"),
        ({**AGED, "inspection.every": 2}, "inspection: with machine.life the wear is the age"),
        ({"general_order.expedite_cost": -1}, "general_order.expedite_cost: -1 is too small"),
        ({"urgent_order.expedite_cost": 1}, "urgent_order.expedite_cost: unknown key"),
        ({"shelf.holding": 1}, "shelf.holding: unknown key. Did you mean 'holding_cost'?"),
        ({"corrective.duration.law": "weibul"}, "Did you mean 'weibull'?"),
        ({"corrective.duration.law": "gamma"}, "corrective.duration.mean: this key is missing"),
        ({"machine.transitions": np.eye(1026)}, "1,025 working states, and the limit is 1,024"),
    ],
)
def test_bad_input_names_the_key_and_the_cause(changes, message):
    with pytest.raises(wearline.InputError, match=re.escape(message)):
        wearline.load("paper", changes)


def test_a_row_that_misses_one_by_rounding_is_rescaled_with_a_warning():
    with pytest.warns(wearline.WearlineWarning, match="row 4 .* rescaled"):
        line = PAPER.replace({"machine.transitions.4": [0, 0, 0, 0, 0.333, 0.333, 0.333]})
    assert line.machine.transitions[4, 4:] == exactly([1 / 3] * 3)


def test_setting_a_mean_replaces_p_and_the_reverse():
    slower = PAPER.replace(parse_settings(["corrective.duration.mean=4"]))
    assert slower.corrective.duration.to_dict() == {"law": "geometric", "mean": 4}
    assert slower.replace({"corrective.duration.p": 0.5}) == PAPER


def test_a_scenario_is_frozen_and_can_be_sent_to_another_process():
    with pytest.raises(ValueError, match="frozen"):
        PAPER.buffer.capacity = 9
    with pytest.raises(ValueError, match="read-only"):
        PAPER.machine.transitions[0, 0] = 1
    assert pickle.loads(pickle.dumps(PAPER)) == PAPER


@pytest.mark.parametrize("name", bundled_names())
def test_a_scenario_comes_back_from_its_own_text(name, tmp_path):
    (tmp_path / "again.toml").write_text(as_toml(wearline.load(name)))
    assert wearline.load(tmp_path / "again.toml") == wearline.load(name)


@pytest.mark.filterwarnings("ignore:.*was read as cp1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_scenario_reads_the_same_however_it_was_saved(encoding, line_end, tmp_path):
    text = "# Coût de la pièce\n" + PAPER_TEXT.replace("capacity = 4", "capacity\N{NO-BREAK SPACE}= 4")
    (tmp_path / "saved.toml").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert wearline.load(tmp_path / "saved.toml") == PAPER


def test_the_matrix_may_be_a_file_beside_the_scenario(tmp_path):
    np.savetxt(tmp_path / "wear.csv", PAPER.machine.transitions, "%.4f", ",")
    text = re.sub(r"transitions = \[.*?\n\]", 'transitions = "wear.csv"', PAPER_TEXT, flags=re.DOTALL)
    (tmp_path / "plant.toml").write_text(text)
    assert wearline.load(tmp_path / "plant.toml") == PAPER


def test_init_never_replaces_a_file(tmp_path):
    (tmp_path / "mine.toml").write_text("mine")
    with pytest.raises(wearline.InputError, match="already exists"):
        wearline.init(tmp_path / "mine.toml")
    assert (tmp_path / "mine.toml").read_text() == "mine"


def test_a_scenario_and_a_policy_stored_by_release_1_still_open():
    line = wearline.load(DATA / "stored" / "scenario-1.toml")
    stored = DATA / "stored" / "policy-1.json"
    assert wearline.evaluate(line, stored).g == exactly(json.loads(stored.read_text())["g"])


def test_a_scipy_law_comes_back_from_its_own_text(tmp_path):
    line = PAPER.replace({"general_order.lead_time": stats.triang(0.2, loc=1, scale=5)})
    (tmp_path / "line.toml").write_text(as_toml(line))
    assert wearline.solve(wearline.load(tmp_path / "line.toml")).g == wearline.solve(line).g


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"law": "scipy.stats.describe"}, "not one of scipy's own laws"),
        ({"law": "scipy.stats.triang", "peak": 1}, "not the parameters"),
        ({"law": "scipy.stats.triang", "c": "x"}, "not a number"),
        ({"law": "scipy.stats.triang", "c": 7}, "parameters are invalid"),
    ],
)
def test_a_bad_scipy_law_is_explained(law, message):
    with pytest.raises(wearline.InputError, match=f"general_order.lead_time.*{message}"):
        PAPER.replace({"general_order.lead_time": law})


def test_a_key_without_its_section_is_shown_its_place():
    with pytest.raises(wearline.InputError, match=re.escape("Did you mean 'buffer.capacity'?")):
        PAPER.replace({"capacity": 4})


def test_any_note_comes_back_from_the_text(tmp_path):
    line = PAPER.replace({**AGED, "note": 'a\x7f "b" [\n 1,\n]', "shelf.holding_cost": 1})
    (tmp_path / "line.toml").write_text(as_toml(line))
    assert wearline.load(tmp_path / "line.toml") == line


def test_plant_rules_at_their_defaults_leave_the_keys_as_they_were():
    spelt_out = PAPER.replace({"machine.restart": "when-empty", "preventive.cost": 0, "corrective.cost": 0})
    assert spelt_out.to_dict() == tomllib.loads(PAPER_TEXT)


def test_a_rule_that_costs_nothing_is_still_a_rule():
    line = PAPER.replace({"inspection.every": 3, "general_order.expedite_cost": 0})
    assert costs_of(line) == (*costs_of(PAPER), "inspection", "expediting")
    assert wearline.Scenario(**line.to_dict()) == line != PAPER


def test_a_life_law_and_a_matrix_replace_each_other():
    aged = PAPER.replace(AGED).replace({"machine.life.scale": 20})
    assert aged.machine.transitions is None
    assert aged.failure_chances[[0, 3, -1]] == exactly([1 - np.exp(-1 / 400), 1 - np.exp(-7 / 400), 1])
    graded = aged.replace({"machine.transitions": PAPER.machine.transitions})
    assert graded.machine.life is None
    assert graded.production_costs.tolist() == [1] * 6


def test_ages_fall_into_bins_of_which_none_is_empty():
    line = PAPER.replace(AGED)
    assert len(wear_bins(line)) == line.wear_states
    assert set(wear_bins(line)) == set(range(12))
    assert bin_labels(wear_bins(line))[-1] == f"20 to {line.wear_states - 1}"
