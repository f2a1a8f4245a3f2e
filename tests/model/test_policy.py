import json
import re

import pytest

import wearline
from support import PAPER, fixed, random_table
from wearline.files.policy_file import read_policy

SHELF = PAPER.replace({"shelf.holding_cost": 0.1})
NO_TIME = {"general_order.lead_time": fixed(0), "preventive.duration": fixed(0)}


def test_a_policy_may_be_limits_a_name_a_table_or_a_file(tmp_path):
    (tmp_path / "best.json").write_text(json.dumps(wearline.solve(PAPER).to_dict()))
    limits = read_policy(PAPER, [2, 2, 1, 0, 0])
    for same in ("2,2,1,0,0", "[2, 2, 1, 0, 0]", limits.order_table.tolist(), tmp_path / "best.json"):
        assert read_policy(PAPER, same) == limits
    assert read_policy(PAPER, "run-to-failure").control_limits == (6,) * 5
    assert read_policy(PAPER, "order-at-once").control_limits == (0,) * 5


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        ("5,2,1", "3 limits or rows, but the buffer has 5 levels"),
        ("5,2,1,0,7", "level 4 is 7. Use a whole number from 0 to 6"),
        ("5,2,1.5,0,0", "level 2 is 1.5"),
        ("optimum", "Did you mean 'optimal'?"),
        ([[True]] * 5, "needs 6 values"),
    ],
)
def test_a_bad_policy_is_explained(policy, message):
    with pytest.raises(wearline.InputError, match=re.escape(message)):
        wearline.evaluate(PAPER, policy)


@pytest.mark.parametrize(
    ("text", "order", "maintenance"),
    [
        ("0,0,0,0,1/5,4,3,3,2", (0, 0, 0, 0, 1), (5, 4, 3, 3, 2)),
        ("order-from-1/maintain-from-3", (1,) * 5, (3,) * 5),
        ("order-at-once / 5,4,3,3,2", (0,) * 5, (5, 4, 3, 3, 2)),
        ("order-from-1", (1,) * 5, (0,) * 5),
        ("run-to-failure", (6,) * 5, (6,) * 5),
    ],
)
def test_with_a_shelf_a_policy_has_two_parts(text, order, maintenance):
    policy = read_policy(SHELF, text)
    assert (policy.control_limits, policy.maintenance_limits) == (order, maintenance)


def test_both_tables_come_back_from_a_file(tmp_path):
    policy = wearline.Policy(random_table(SHELF, 1), random_table(SHELF, 2))
    (tmp_path / "tables.json").write_text(json.dumps(policy.to_dict()))
    assert read_policy(SHELF, tmp_path / "tables.json") == policy


@pytest.mark.parametrize(
    ("line", "policy", "message"),
    [
        (PAPER, "order-from-1/maintain-from-3", "the line has no shelf"),
        (SHELF, "order-from-1/3,3", "2 maintenance limits or rows"),
        (SHELF, "order-from-1/maintain-from-7", "the maintenance limit for buffer level 0 is 7"),
        (PAPER.replace(NO_TIME), "order-at-once", "stops the clock: with 0 in the buffer"),
        (SHELF.replace(NO_TIME | {"machine.restart": "at-once"}), "order-at-once/1,1,0,1,1", "with 2 in the"),
    ],
)
def test_a_policy_that_does_not_fit_the_plant_rules_is_refused(line, policy, message):
    with pytest.raises(wearline.InputError, match=message):
        read_policy(line, policy)


def test_a_new_machine_may_be_swapped_in_no_time_where_the_buffer_then_has_to_empty():
    assert read_policy(PAPER.replace(NO_TIME), "1,0,0,0,0").control_limits == (1, 0, 0, 0, 0)


def test_a_policy_by_age_carries_over_to_another_life_law():
    prices = {"machine.production_cost": 1, "machine.production_cost_full": 1}
    short, long = (PAPER.replace({"machine.life": fixed(ages), **prices}) for ages in (5, 9))
    policy = read_policy(short, "7,5,4,1,0")
    assert policy.control_limits == (5, 5, 4, 1, 0)
    assert read_policy(long, policy).control_limits == (9, 9, 4, 1, 0)
