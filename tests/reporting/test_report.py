import csv
import json
import shutil

import pytest

import wearline
from support import PAPER
from wearline.reporting.output_folder import replace_contents
from wearline.reporting.summary import cell

HOSTILE = '=1+1 <script>alert("$x^{$")</script>'
QUICK = {"periods": 3e5, "seed": 0}

# Each report, with its first table's column of g and the same figures from the JSON.
REPORTS = {
    "validate": (
        lambda: wearline.validate(PAPER, engine="fast", **QUICK),
        "exact",
        lambda keys: [keys["g"], *keys["costs"].values()],
    ),
    "stress": (
        lambda: wearline.stress(
            PAPER, against={HOSTILE: PAPER}, families=["gamma"], durations=["all"], horizon=20, **QUICK
        ),
        "g",
        lambda keys: [case["g"] for case in (keys["base"], *keys["cases"])],
    ),
    "compare": (
        lambda: wearline.compare(PAPER, ["5,2,1,0,0", "optimal"], **QUICK),
        "g",
        lambda keys: [each["g"] for each in keys["policies"]],
    ),
    "sweep": (
        lambda: wearline.sweep(PAPER, {"buffer.capacity": "0:5:1"}),
        "g",
        lambda keys: [row["g"] for row in keys["rows"]],
    ),
    "reproduce": (
        lambda: wearline.reproduce(periods=2000, seed=0),
        "g",
        lambda keys: [row["g"] for row in keys["published"]],
    ),
}


@pytest.mark.parametrize("name", REPORTS)
@pytest.mark.slow
def test_the_report_works_offline_and_shows_the_figures_of_the_json(name, browser, tmp_path):
    make, heading, figures = REPORTS[name]
    result, folder = make(), tmp_path / "out"
    written = wearline.write_report(
        result, folder, scenario=PAPER.replace({"note": HOSTILE}), command=HOSTILE
    )
    alone = tmp_path / "sent.html"
    shutil.copy(written, alone)

    page, requests, complaints = (
        browser.new_page(viewport={"width": 360, "height": 740}, offline=True),
        [],
        [],
    )
    page.on("request", lambda request: requests.append(request.url))
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda message: complaints.append(message))
    page.goto(alone.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]
    assert not complaints

    images = page.evaluate("[...document.images].map(image => [image.naturalWidth, image.alt])")
    assert len(images) == len(list(folder.glob("*.png"))) == len(list(folder.glob("*.svg"))) > 0
    assert all(width > 1000 and len(alt) > 20 for width, alt in images)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.inner_text("main > p >> nth=0") == result.summary().finding
    assert (page.inner_text("#command"), page.locator("script").count()) == (HOSTILE, 0)

    table = page.locator("table").first
    column = table.locator("th").all_inner_texts().index(heading) + 1
    expected = [cell(figure) for figure in figures(json.loads((folder / "result.json").read_text()))]
    assert table.locator(f"td:nth-child({column})").all_inner_texts()[: len(expected)] == expected


def test_a_users_label_stays_text_in_tables_and_plots(tmp_path):
    result = wearline.stress(PAPER, against={HOSTILE: PAPER}, horizon=20, **QUICK)
    wearline.write_report(result, tmp_path, scenario=PAPER)
    with (tmp_path / "cases.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert (rows[1]["case"], rows[1]["best_limits"]) == (f"'{HOSTILE}", "2 2 1 0 0")
    assert "<script" not in (tmp_path / "regret.svg").read_text()
    assert wearline.load(tmp_path / "scenario-used.toml") == PAPER


def visible(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if not path.name.startswith(".")}


def test_a_rerun_removes_its_own_old_files_and_no_others(tmp_path):
    replace_contents(tmp_path, {"old.png": b"1", "edited.csv": b"1", "report.html": b"1"})
    (tmp_path / "notes.png").write_text("mine")
    (tmp_path / "edited.csv").write_text("mine")
    replace_contents(tmp_path, {"new.png": b"2", "report.html": b"2"})
    assert visible(tmp_path) == {
        "notes.png": "mine",
        "edited.csv": "mine",
        "new.png": "2",
        "report.html": "2",
    }


def test_someone_elses_file_of_the_same_name_is_kept(tmp_path):
    (tmp_path / "report.html").write_text("mine")
    with pytest.warns(wearline.WearlineWarning, match="kept"):
        replace_contents(tmp_path, {"report.html": b"new"})
    assert visible(tmp_path) == {"report.html": "mine", "report-2.html": "new"}
