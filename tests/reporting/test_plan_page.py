"""A plan as its readers meet it: in a terminal, in a browser and on paper."""

import re
import shutil
import subprocess
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd
import pytest
from pages import faults

import wearline
from support import PAPER, exactly, fixed, numbers_of
from wearline.experiments.plan import records
from wearline.experiments.plan.gaps import is_large
from wearline.experiments.resample.fitted_scenario import with_fits
from wearline.model.scenario import counted_in_periods
from wearline.reporting.views.plan import evidence
from wearline.reporting.views.plan.figures import Figures, rounded
from wearline.reporting.views.policy import exception_to_limits

HOSTILE = '<img src=x onerror="alert(1)">$x^{$'
QUICK = {"periods": 2e5, "seed": 0, "workers": 1}
# Fixed durations leave few stress cases, which keeps these plans quick.
LINE = PAPER.replace(
    {
        "preventive.duration": fixed(1),
        "corrective.duration": fixed(1),
        "corrective.cost": 30,
        "general_order.lead_time": fixed(1),
        "urgent_order.lead_time": fixed(1),
    }
)
OWN_WORDS = {
    "units": {"period": "1w", "currency": HOSTILE},
    "machine.states": ["new", "=1+1", "</td><script>alert(2)</script>", "w" * 30, "_e", "f", "failed"],
    "shelf.holding_cost": 0.1,
    "note": HOSTILE,
}


@cache
def plain_plan(policy=None):
    return wearline.plan(LINE, policy, **QUICK)


@cache
def plan_with_everything():
    repairs = wearline.fit_durations(pd.DataFrame({"weeks": [1, 1, 2, 2, 3, 1, 4, 2]}))
    line = LINE.replace(OWN_WORDS | {"corrective.duration": {"law": "geometric", "mean": 9}})
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(records, "_RESAMPLES", 40)
        return wearline.plan(line, [3] * 5, records={"corrective": repairs}, **QUICK), repairs


def test_the_figures_are_those_of_solve_and_evaluate():
    keys = plain_plan().to_dict()
    best = wearline.solve(LINE)
    assert (keys["g"], keys["control_limits"]) == (best.g, list(best.control_limits))
    assert keys["today"]["g"] == exactly(best.run_to_failure_g)
    assert (keys["saving_per_year"], keys["maintenance_limits"], keys["records"]) == (None, None, None)
    risk = keys["bad_year"]
    assert risk["plan"]["total_cost"]["mean"]["value"] == pytest.approx(risk["horizon"] * best.g, rel=0.1)
    assert risk["cost"] > risk["plan"]["total_cost"]["p50"]["value"]


def test_a_seed_gives_the_same_plan_and_progress_never_goes_back():
    shares = []
    again = wearline.plan(LINE, progress=lambda what, share: shares.append(share), **QUICK)
    assert numbers_of(again) == numbers_of(plain_plan())
    assert shares == sorted(shares) and 0.8 < shares[-1] < 1


def test_records_replace_the_scenarios_law_and_give_the_saving_a_range():
    plan, repairs = plan_with_everything()
    assert plan.scenario.corrective.duration.mean_periods == pytest.approx(2)
    assert plan.saving_per_year == exactly((plan.today.g - plan.g) * 365 / 7)
    resample = partial(wearline.resample, plan.scenario, {"corrective": repairs}, resamples=40, seed=0)
    old, new = resample(plan.today.policy), resample(plan.planned.policy)
    savings = [a.g - b.g for a, b in zip(old.draws, new.draws, strict=True)]
    low, high = plan.records.saving_interval
    assert low < plan.saving < high
    assert plan.records.interval == exactly(new.interval)
    assert (low, high) == pytest.approx((min(savings), max(savings)), abs=0.1 * np.ptp(savings))
    assert "The records allow" in plan.summary().notes["sureness"]


def findings(today, fit, today_was_given=True):
    plan, _ = plan_with_everything()
    found = records.with_findings(plan.records, today, today_was_given, {"wear": fit})
    return {warning.name: warning.facts for warning in found.warnings}, replace(plan, records=found).summary()


@cache
def monthly_readings(rows=60):
    """Machines that are read every 30 days, and each end in a failure."""
    lives = ["aabbf", "abbf", "aaabf", "abf", "aabf"]
    readings = [(unit, 30 * at, grade) for unit in range(rows) for at, grade in enumerate(lives[unit % 5])]
    frame = pd.DataFrame(readings, columns=["unit", "days", "state"])
    fit = wearline.fit_wear(frame, time="days", states=["a", "b", "f"], period="1d")
    return fit, with_fits(wearline.load("grades", {"machine.states": None}), {"wear": fit})


def test_records_with_long_gaps_ask_for_inspections():
    fit, line = monthly_readings()
    found, summary = findings(wearline.evaluate(line, "run-to-failure"), fit)
    assert found["not always known"]["every"] == '"30d"' and 'every = "30d"' in summary.notes["warning 1"]
    mended = line.replace({"inspection.every": "30d"})
    assert "not always known" not in findings(wearline.evaluate(mended, "run-to-failure"), fit)[0]


def test_a_model_that_misses_the_records_failures_says_so_before_it_advises():
    fit, line = monthly_readings()
    careful = wearline.evaluate(line, "order-from-0/maintain-from-1")
    found, summary = findings(careful, fit)
    assert found["other failures"]["recorded"] == exactly(365 * 5 / (30 * 16))
    assert found["other failures"]["modelled"] < 1
    assert summary.headline.startswith("The model does not match")
    assert "other failures" not in findings(wearline.evaluate(line, "run-to-failure"), fit)[0]
    assert "other failures" not in findings(careful, fit, today_was_given=False)[0]


def test_too_little_data_for_a_grade_reaches_the_first_page():
    fit, line = monthly_readings(3)
    found, summary = findings(wearline.evaluate(line, "run-to-failure"), fit)
    assert fit.thin_states == [0, 1]
    assert any(found["thin states"]["states"] in warning for warning in summary.warnings)


def test_when_today_ties_with_the_best_the_plan_holds_todays_rule():
    best = wearline.solve(LINE)
    today = (6, *best.control_limits[1:])  # With an empty buffer the machine is new.
    plan = plain_plan(today)
    assert today != best.control_limits and plan.saving == 0
    assert plan.to_dict()["control_limits"] == list(today)


@pytest.mark.parametrize(("share", "is_advised"), [(0.003, False), (0.03, True)])
def test_a_trifle_is_no_headline(share, is_advised):
    plan = plain_plan()
    summary = replace(plan, today=replace(plan.today, g=(1 + share) * plan.g)).summary()
    assert ("Change the rule" in summary.headline) == is_advised
    assert (summary.card.rule == plan.summary().card.rule) == is_advised


@pytest.mark.parametrize(("share", "is_named"), [(0.09, False), (0.11, True)])
def test_more_spares_are_named_if_they_could_save_a_tenth(share, is_named):
    plan = plain_plan()
    shelf = replace(plan.shelf, always_at_hand_g=(1 - share) * plan.shelf.with_shelf.g)
    assert ("plans for one only" in replace(plan, shelf=shelf).summary().finding) == is_named


@cache
def inspected_plan():
    changes = {"shelf.holding_cost": 0.05, "inspection": {"every": 3, "cost": 0.1}}
    return wearline.plan(LINE.replace(changes | {"general_order.lead_time": fixed(2)}), **QUICK)


def test_a_rule_for_another_buffer_is_worded_in_the_plants_hours():
    plan = wearline.plan(wearline.load("pump"), **QUICK)
    larger = counted_in_periods(wearline.load("pump", {"buffer.capacity": "300h", "shelf": None}))
    by_level = wearline.evaluate(larger, [2] * 600 + [1] * 601)
    plan = replace(plan, buffer=replace(plan.buffer, best=by_level))
    sections = evidence.sections(plan, Figures(plan))
    (buffer,) = (section for section in sections if section.plot == "buffer")
    assert "with 0 to 150 hours in the buffer" in " ".join(buffer.paragraphs)


def test_the_parts_of_the_saving_add_up_and_lead_over_a_spare_for_a_failure():
    plan = inspected_plan()
    answer = plan.summary().answers["saving"]
    whole, spare, early = map(float, re.findall(r"\d+\.\d+", f"{answer.short} {answer.details[0]}"))
    assert spare + early == exactly(whole)
    for_failure = wearline.evaluate(plan.scenario, "spare-for-failure")
    assert spare == pytest.approx(plan.today.g - for_failure.g, abs=0.005)


def test_a_plan_with_inspections_gives_the_best_interval():
    plan = inspected_plan()
    found = plan.to_dict()["inspection"]
    best = wearline.solve(plan.scenario.replace({"inspection.every": found["best_every"]}))
    assert found["g"] == exactly(best.optimal_g) and found["always_known_g"] < found["g"] < plan.g
    assert f"inspection.every = {found['best_every']}" in plan.summary().notes["inspection"]
    assert not faults(plan.figure("inspections", "3.4in"))
    assert plain_plan().to_dict()["inspection"] is None


def test_a_best_table_that_is_no_limit_is_put_in_words():
    line = wearline.load("press", {"inspection": {"every": 730, "cost": 400}})
    best = wearline.solve(line)
    acts, waits = re.search(
        r"graded (.*), but not when the machine is graded (\w+)", exception_to_limits(best)
    ).groups()
    assert best.order_table[-1] == [False, True, True, False]
    assert (acts, waits) == ("fair to worn", "poor")


def test_when_today_is_the_best_the_plan_says_so():
    textbook = wearline.load("textbook")
    line = textbook.replace({"buffer.holding_cost": 100})
    plan = wearline.plan(line, wearline.solve(line).policy, **QUICK)
    assert plan.saving == 0
    assert "Change the rule" not in plan.summary().finding
    assert "Change the rule" in plain_plan().summary().finding


@pytest.mark.slow
def test_a_large_line_gets_the_same_plan_from_two_processes():
    life = {"law": "weibull", "shape": 3, "scale": 120}
    line = LINE.replace(
        {"machine.life": life, "machine.production_cost": 1, "machine.production_cost_full": 1}
    )
    alone, shared = (wearline.plan(line, **QUICK | {"workers": count}) for count in (1, 2))
    assert is_large(line) and "ages" in alone.plot_names and "policy" not in alone.plot_names
    assert {case.name: case.g for case in shared.cases} == exactly(
        {case.name: case.g for case in alone.cases}
    )
    assert dict(shared.buffer.costs) == exactly(dict(alone.buffer.costs))


@pytest.mark.parametrize(
    ("verdict", "code", "warning"), [("mismatch", 1, "Do not act"), ("inconclusive", 3, "Not yet")]
)
def test_a_doubtful_verdict_comes_first_and_sets_the_exit_code(verdict, code, warning, cli, monkeypatch):
    plan = plain_plan()
    doubtful = replace(plan, validation=replace(plan.validation, verdict=verdict))
    monkeypatch.setattr(wearline, "plan", lambda *arguments, **keys: doubtful)
    assert cli("plan --json").code == code
    assert doubtful.summary().finding.startswith(warning)


def test_a_bad_rule_for_today_is_refused(cli):
    done = cli("plan press --policy order-from-fiar")
    assert done.code == 2 and "fair" in done.err


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [(506_120, 3, "506,000"), (-1_549, 2, "-1,500"), (0.03449, 2, "0.034"), (9.96, 2, "10"), (0, 2, "0")],
)
def test_rounding(value, digits, text):
    assert rounded(value, digits) == text


@pytest.mark.slow
def test_the_page_in_a_browser_and_on_paper(browser, tmp_path):
    plan, _ = plan_with_everything()
    summary = plan.summary()
    alone = shutil.copy(wearline.write_report(plan, tmp_path / "out", scenario=plan.scenario), tmp_path)
    page = browser.new_page(viewport={"width": 360, "height": 740}, offline=True)
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda message: complaints.append(message))
    page.goto((tmp_path / "report.html").as_uri())

    assert [url for url in requests if not url.startswith("data:")] == [f"file://{alone}"]
    assert not complaints and page.locator("script").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    images = page.evaluate("[...document.images].map(image => [image.naturalWidth, image.alt])")
    assert len(images) == len(summary.plots) and all(width > 1000 and alt for width, alt in images)
    front = " ".join(page.inner_text("#front").split())
    assert HOSTILE in summary.finding and summary.finding in front
    assert all(answer.short in front for answer in summary.answers.values())
    assert f"{float(f'{plan.g * 365 / 7:.3g}'):g}" == page.inner_text("#comparison td >> nth=2")

    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext is not installed, so the printed page cannot be read")
    page.pdf(path=tmp_path / "plan.pdf", format="Letter")
    text = subprocess.run(["pdftotext", tmp_path / "plan.pdf", "-"], capture_output=True, text=True).stdout
    first, second, *_ = (" ".join(sheet.split()) for sheet in text.split("\f"))
    assert all(answer.question in first for answer in summary.answers.values())
    assert "is always known" in first and "What the plan assumes" in second


@pytest.mark.slow
def test_a_buffer_that_saves_only_by_idling_says_so():
    # Nothing takes time, so there is never a shortage for a buffer to prevent.
    laws = ("preventive.duration", "corrective.duration", "general_order.lead_time", "urgent_order.lead_time")
    line = LINE.replace(dict.fromkeys(laws, fixed(0)) | {"buffer.capacity": 0, "buffer.holding_cost": 0.01})
    summary = wearline.plan(line, **QUICK).summary()
    assert "by leaving the machine idle" in summary.finding
    assert "idle periods cost nothing" in summary.notes["buffer"]


@pytest.mark.slow
def test_a_buffer_that_prevents_shortages_is_not_said_to_save_by_idling():
    line = LINE.replace({"buffer.capacity": 0, "buffer.shortage_cost": 1000})
    answer = wearline.plan(line, **QUICK).summary().notes["buffer"]
    assert "would save" in answer and "idle" not in answer


@pytest.mark.parametrize(("lowest", "is_in_doubt"), [(-0.01, True), (0.01, False)])
def test_the_headline_says_if_the_records_allow_a_loss(lowest, is_in_doubt):
    plan, _ = plan_with_everything()
    plan = replace(plan, records=replace(plan.records, saving_interval=(lowest, 1.0)))
    assert ("too few to be sure" in plan.summary().headline) == is_in_doubt


@pytest.mark.slow
def test_a_coarse_period_reaches_the_first_page():
    with pytest.warns(wearline.WearlineWarning, match="is coarse") as caught:
        plan = wearline.plan(wearline.load("pump", {"units.period": "1d"}), seed=0)
    assert [str(each.message) for each in caught] == plan.to_dict()["warnings"]
    assert plan.summary().warnings == [f"Warning: {plan.warnings[0]}"]


def test_a_shelf_that_costs_more_in_inspections_than_it_saves_is_named_in_the_headline():
    line = wearline.load("paper", {"shelf.holding_cost": 0, "inspection": {"every": 50, "cost": 6}})
    line = line.replace({"corrective.cost": 200, "general_order.lead_time": {"law": "fixed", "periods": 1}})
    found = wearline.plan(line, periods=1e5, seed=0)
    summary = found.summary()
    assert wearline.solve(line.replace({"shelf": None})).g < 0.98 * found.g
    assert "doing without the shelf could save" in summary.finding
    assert summary.answers["shelf"].short.startswith("No: with no shelf")
