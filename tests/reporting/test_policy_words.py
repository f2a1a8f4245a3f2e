import numpy as np
import pytest

import wearline
from support import PAPER, random_line
from wearline.model.policy import as_policy
from wearline.reporting.policy_words import PolicyWords, policy_label, policy_phrase, stretches_of
from wearline.reporting.vocabulary import Vocabulary

PRESS = wearline.load("press", {"units": None, "machine.states": None})
SHELVED = PRESS.replace({"shelf.holding_cost": 0.25})


def limits(*stretches):
    return ",".join(str(limit) for limit, count in stretches for _ in range(count))


@pytest.mark.parametrize(
    ("line", "policy", "rule", "label"),
    [
        (PRESS, "order-from-1", "Order the part from wear state 1 at every level.", "1 at every level"),
        (PRESS, "run-to-failure", "Run the machine until it fails, and order the part then.", "at failure"),
        (
            PRESS,
            limits((2, 1), (1, 240)),
            "Order the part from wear state 2 when the buffer is empty, and otherwise from wear state 1.",
            "2 at level 0; 1 at 1 to 240",
        ),
        (
            PRESS,
            limits((4, 10), (3, 10), (2, 220), (1, 1)),
            "Order the part from wear state 1 when the buffer is full, "
            "and otherwise from a limit that depends on the level.",
            "1 when full; 2 to failure below",
        ),
        (
            SHELVED,
            f"order-from-0/{limits((4, 240), (2, 1))}",
            "Keep a spare in stock. "
            "Fit it from wear state 2 when the buffer is full, and otherwise at failure.",
            "stock / failure at level 0 to 239; 2 at 240",
        ),
        (
            SHELVED,
            "order-from-2",
            "Order the part from wear state 2 at every level. Fit it as soon as it comes.",
            "2 at every level / 0 at every level",
        ),
    ],
)
def test_a_policy_is_named_by_its_stretches(line, policy, rule, label):
    policy = as_policy(line, policy)
    assert PolicyWords(policy, Vocabulary(line)).rule() == rule
    assert policy_label(policy, Vocabulary(line)) == label


def test_the_papers_short_list_is_kept():
    assert policy_phrase(as_policy(PAPER, "5,2,1,0,0"), Vocabulary(PAPER)) == "control limits 5,2,1,0,0"


def test_a_rule_that_comes_back_at_other_levels_is_said_once():
    rows = wearline.evaluate(PAPER, "5,2,1,2,1").summary().table("policy").rows
    said = [row["rule"] for row in rows if "from wear state 1" in row["rule"]]
    assert said == ["With 2 or 4 in the buffer, order from wear state 1."]


@pytest.mark.parametrize("seed", range(30))
def test_limits_that_are_left_out_of_the_words_change_no_cost(seed):
    line = random_line(seed, states=4, capacity=8)
    found = wearline.evaluate(line, np.random.default_rng(seed).integers(0, 5, 9))
    stretches = stretches_of(found.policy.order_table, found.reachable)
    worded = [stretch.limit for stretch in stretches for _ in range(stretch.first, stretch.last + 1)]
    assert wearline.evaluate(line, worded).g == pytest.approx(found.g, rel=1e-12)


def test_no_view_of_a_large_buffer_lists_its_limits():
    for result in (wearline.solve(PRESS), wearline.sweep(PRESS, {"buffer.capacity": [100, 200]})):
        summary = result.summary()
        cells = [
            table.text(row, key) for table in summary.tables for row in table.rows for key in table.headings
        ]
        assert "1,1,1" not in " ".join([summary.finding, *cells])
        assert "from wear state 1 at every level" in summary.finding
