import json
import subprocess
import sys
from contextlib import chdir

import pytest
from typer.testing import CliRunner

from wearline.analytic.solver import solve
from wearline.calibration.durations.fit import fit_durations
from wearline.cli.app import app
from wearline.files.scenario_file import load

WEAR = "fit wear inspections.csv --unit machine --time date --state grade --states good,fair,worn,poor,failed"
DURATIONS = "fit durations work-orders.csv --start opened --end closed --where kind=corrective"


def run(command):
    result = CliRunner().invoke(app, command, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.fixture(autouse=True)
def example_folder(tmp_path):
    with chdir(tmp_path):
        run("fit example .")
        yield


def test_json_is_the_librarys_result_and_nothing_is_written(tmp_path):
    expected = fit_durations("work-orders.csv", start="opened", end="closed", where="kind=corrective")
    assert json.loads(run(f"{DURATIONS} --json")) == expected.to_dict()
    assert {"n", "fits", "best"} <= expected.to_dict().keys()
    assert len(list(tmp_path.iterdir())) == 4


def test_durations_ends_with_a_line_for_a_scenario_and_writes_its_plot(tmp_path):
    text = run(DURATIONS)
    assert '\n  duration = { law = "lognormal", mean = ' in text
    assert max(map(len, text.splitlines())) <= 80
    assert (tmp_path / "wearline-out" / "fit-durations" / "durations.png").stat().st_size > 0


def test_wear_writes_a_matrix_that_a_scenario_can_name(tmp_path):
    keys = json.loads(run(f"{WEAR} --new-life --json --out wear"))
    assert {"transitions", "intervals", "counts", "log_likelihood"} <= keys.keys()
    line = load("workshop", {"machine.transitions": str(tmp_path / "wear" / "transitions.csv")})
    assert line.machine.transitions.tolist() == keys["transitions"]


def test_resample_saves_the_fitted_scenario():
    command = "resample workshop --records records.toml --resamples 4 --confidence 0.5 --seed 1"
    keys = json.loads(run(f"{command} --json --out fitted"))
    assert solve(load("fitted/scenario-used.toml")).g == pytest.approx(keys["g"])


@pytest.mark.parametrize(
    "command", ["fit", "fit durations", "fit wear", "fit life", "fit example", "resample"]
)
def test_help_has_an_example(command):
    assert f"wearline {command}" in run(f"{command} --help").partition("Examples:")[2]


def test_the_commands_import_no_heavy_library():
    code = "import sys, wearline.cli.fit; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "scipy", "pandas", "matplotlib"} & set(modules.split())
