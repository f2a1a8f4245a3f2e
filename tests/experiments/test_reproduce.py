import pytest

import wearline
from support import PAPER, SURE
from wearline.experiments.paper import reproduce as module


@pytest.fixture(scope="module")
def found():
    return wearline.reproduce(periods=100, seed=0, workers=1)


@pytest.mark.slow
def test_all_240_points_are_confirmed_under_one_false_alarm_rate():
    found = wearline.reproduce(precision="2%", seed=0, confidence=SURE)
    alone = wearline.sweep(PAPER, {"buffer.capacity": [4]}, validate=True, periods=100).rows[0].run
    rows = [row for example in found.examples for row in example.rows]
    assert (len(found.examples), len(rows), found.verdict) == (12, 240, "confirmed")
    assert {row.run.checks for row in rows} == {240 * alone.checks}


def test_the_published_rows_match_and_the_output_says_that_they_were_fitted(found):
    assert len(found.published) == 22 and all(row.matches for row in found.published)
    assert "fitted to those rows" in found.summary().finding
    assert "reconstructed" in found.note and "0.6(i+2)" in found.note


def test_only_the_claim_of_example_10_fails(found):
    (failed,) = [claim for claim in found.claims if not claim.holds]
    assert (
        failed.example == 10 and "only up to 3.1" in failed.evidence and "ordering at once" in failed.evidence
    )


@pytest.mark.parametrize(
    "rule",
    [
        {"shelf.holding_cost": 0.1},
        {"machine.restart": "at-once"},
        {"corrective.cost": 1},
        {"preventive.cost": 1},
        {"preventive.duration": {"law": "fixed", "periods": 0}},
        {
            "machine.life": {"law": "fixed", "periods": 9},
            "machine.production_cost": 1,
            "machine.production_cost_full": 1,
        },
    ],
    ids=lambda rule: next(iter(rule)),
)
def test_what_the_paper_does_not_have_is_refused(rule):
    with pytest.raises(wearline.InputError, match="the paper does not have") as refusal:
        wearline.reproduce(PAPER.replace(rule))
    assert next(iter(rule)).startswith(refusal.value.key)


def test_six_tables_and_six_figures(found):
    summary = found.summary()
    assert {f"table_{n}" for n in range(1, 7)} <= {table.name for table in summary.tables}
    assert {plot.name for plot in summary.plots} == {
        "standardised_differences",
        *(f"figure_{n}" for n in range(2, 8)),
    }


def test_another_matrix_gets_the_same_comparison_and_other_answers(monkeypatch):
    monkeypatch.setattr(module, "simulate_points", lambda scenario, points, options: points)
    other = PAPER.replace({"machine.transitions.0": [0.7, 0.1, 0.1, 0.05, 0.02, 0.02, 0.01]})
    found = wearline.reproduce(other, workers=1)
    assert not found.reconstructed and not any(row.matches for row in found.published)
    assert sum(not claim.holds for claim in found.claims) > 1
