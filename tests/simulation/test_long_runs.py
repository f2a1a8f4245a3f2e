import json
import os
import shutil
import signal
import time
from pathlib import Path

import psutil
import pytest

import wearline
from support import DATA, PAPER, numbers_of, start

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def wait_for_progress(checkpoint, process):
    while not (checkpoint.exists() and json.loads(checkpoint.read_text())["tallies"]):
        assert process.poll() is None, process.communicate()
        time.sleep(0.02)


def interrupt_at(share):
    def progress(what, done):
        if done >= share:
            raise KeyboardInterrupt

    return progress


@pytest.mark.parametrize(
    "options", [{"periods": 2e7}, {"precision": 0.002}, {"periods": 30_000, "engine": "simpy"}], ids=str
)
def test_an_interrupted_run_goes_on_to_the_numbers_of_an_unbroken_one(options, tmp_path):
    unbroken, saved = wearline.simulate(PAPER, seed=5, **options), tmp_path / "run.json"
    with pytest.raises(wearline.Interrupted) as stop:
        wearline.simulate(PAPER, seed=5, checkpoint=saved, progress=interrupt_at(0.3), **options)
    assert 0 < stop.value.partial.periods < unbroken.periods
    for _ in range(2):  # The second time, it has already finished.
        assert numbers_of(wearline.simulate(PAPER, checkpoint=saved, **options)) == numbers_of(unbroken)


def test_an_interrupted_validation_is_never_confirmed():
    with pytest.raises(wearline.Interrupted) as stop:
        wearline.validate(PAPER, periods=1e7, seed=0, progress=interrupt_at(0.5))
    assert stop.value.partial.verdict == "inconclusive"


@posix_only
@pytest.mark.slow
def test_a_run_that_was_killed_goes_on_to_the_same_numbers(tmp_path):
    saved = tmp_path / "run.json"
    with start(
        "simulate", "--periods", "1e13", "--seed", 5, "--workers", 1, "--checkpoint", saved
    ) as process:
        wait_for_progress(saved, process)
        process.kill()
    periods = 1e8 + sum(row[1] for row in json.loads(saved.read_text())["tallies"]["fast"]["batches"])
    resumed = wearline.simulate(PAPER, periods=periods, checkpoint=saved)
    assert numbers_of(resumed) == numbers_of(wearline.simulate(PAPER, periods=periods, seed=5))


@posix_only
@pytest.mark.parametrize("engine", ["fast", "simpy"])
@pytest.mark.slow
def test_ctrl_c_reports_the_estimate_so_far_and_leaves_no_process(engine, tmp_path):
    saved = tmp_path / "run.json"
    line = (
        "simulate",
        "--periods",
        "1e13",
        "--engine",
        engine,
        "--workers",
        2,
        "--json",
        "--checkpoint",
        saved,
    )
    # A shell that starts tests in the background makes them ignore SIGINT.
    heed = {"start_new_session": True, "preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
    with start(*line, **heed) as process:
        wait_for_progress(saved, process)
        children = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, json.loads(out)["interrupted"]) == (130, True)
    assert "Traceback" not in err
    _, alive = psutil.wait_procs(children, timeout=2)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"scenario": PAPER.replace({"buffer.holding_cost": 0.71})}, "another scenario"),
        ({"policy": "run-to-failure"}, "another policy"),
        ({"seed": 6}, "another seed"),
    ],
)
def test_the_checkpoint_of_another_run_is_refused_and_kept(other, message, tmp_path):
    run = {"scenario": PAPER, "seed": 5, "periods": 2e5, "checkpoint": tmp_path / "run.json"}
    wearline.simulate(**run)
    before = run["checkpoint"].read_bytes()
    with pytest.raises(wearline.InputError, match=message):
        wearline.simulate(**run | other)
    assert run["checkpoint"].read_bytes() == before


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("my notes", "not a wearline checkpoint"),
        ('{"format": "wearline checkpoint", "version": 99}', "newer"),
    ],
)
def test_another_kind_of_file_is_refused_and_kept(content, message, tmp_path):
    (tmp_path / "run.json").write_text(content)
    with pytest.raises(wearline.InputError, match=message):
        wearline.simulate(PAPER, checkpoint=tmp_path / "run.json")
    assert (tmp_path / "run.json").read_text() == content


def test_a_checkpoint_stored_by_release_1_still_opens_whole(tmp_path):
    saved = shutil.copy(DATA / "stored" / "checkpoint-1.json", tmp_path)
    rows = json.loads((DATA / "stored" / "checkpoint-1.json").read_text())["tallies"]["simpy"]["batches"]
    periods, line = sum(row[1] for row in rows), wearline.load(DATA / "stored" / "scenario-1.toml")
    with pytest.warns(wearline.WearlineWarning):
        run = wearline.simulate(line, engine="simpy", periods=periods, checkpoint=saved)
    assert (run.seed, run.periods) == (1, periods)
    assert run.mean == pytest.approx(sum(sum(row[2:9]) for row in rows) / periods)


@pytest.mark.parametrize("engine", ["fast", "simpy"])
def test_a_checkpoint_of_format_1_goes_on_with_all_its_periods(engine, tmp_path):
    stored = DATA / "stored" / "checkpoint-1-both-engines.json"
    saved = shutil.copy(stored, tmp_path)
    before = json.loads(stored.read_text())["tallies"]
    rows = before[engine]["batches"]
    held = sum(row[1] for row in rows)
    options = {"engine": engine, "periods": 3 * held, "checkpoint": saved}
    run = wearline.simulate(PAPER, **options)
    assert (run.seed, run.sharp, run.mean) == (7, False, run.plain.mean) and run.periods >= 3 * held
    kept = run.batches()[: len(rows)]
    assert (kept["g"] * kept["periods"]).tolist() == pytest.approx([sum(row[2:9]) for row in rows])
    assert json.loads(Path(saved).read_text())["tallies"].keys() == before.keys()
    assert numbers_of(wearline.simulate(PAPER, **options)) == numbers_of(run)
