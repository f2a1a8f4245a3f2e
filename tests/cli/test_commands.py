import inspect
import json
import os
from pathlib import Path

import pytest
from typer.main import get_command

import wearline
from support import exactly, start
from wearline.cli.app import app

PROGRAM = get_command(app)
COMMANDS = [name for name in PROGRAM.commands if name != "fit"]
COMMANDS += [f"fit {name}" for name in PROGRAM.commands["fit"].commands]


@pytest.mark.parametrize("command", ["", "fit", *COMMANDS])
def test_every_help_has_an_example(cli, command):
    shown = cli(f"{command} --help")
    assert shown.code == 0 and "  wearline " in shown.out.partition("Examples:")[2]
    assert "...\n" not in shown.out.partition("Commands:")[2]


@pytest.mark.parametrize(
    ("options", "code", "verdict"),
    [
        ("--periods 1e6", 0, "confirmed"),
        ("--periods 1e6 --expect 5", 1, "mismatch"),
        ("--periods 1e6 --expect 4.7:4.8", 0, "confirmed"),
        ("--periods 1e6 --expect 4.9:5", 1, "mismatch"),
        ("--periods 10", 3, "inconclusive"),
    ],
)
def test_the_exit_code_is_the_verdict(cli, options, code, verdict):
    done = cli(f"validate --engine fast --seed 0 --confidence 0.999999 --json {options}")
    assert (done.code, done.json["verdict"]) == (code, verdict)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve papr", "Did you mean 'paper'?"),
        ("solve --set buffer.capasity=3", "paper: buffer.capasity: unknown key"),
        ("solve --set buffer.capacity", "not KEY=VALUE"),
        ("solve --method fast", "Choose exact or paper"),
        ("solve --frobnicate", "--frobnicate"),
        ("solve .", "folder"),
        ("evaluate --policy 1,2", "2 limits"),
        ("simulate --periods many", "--periods"),
        ("simulate --engine fast --trace t.csv", "--engine simpy"),
        ("compare --policy optimal", "Give --policy once for each"),
        ("evaluate --policy optimal --policy run-to-failure", "use `wearline compare`"),
        ("validate --policy optimal --policy run-to-failure", "takes one policy"),
        ("validate --expect much", "expect"),
        ("sweep", "nothing is varied"),
        ("stress --family wiebull", "Did you mean 'weibull'?"),
        ("fit durations missing.csv --column hours", "missing.csv"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, line, message):
    done = cli(line)
    assert (done.code, done.out) == (2, "")
    assert message in done.err and "Traceback" not in done.err


def test_a_crash_exits_with_4(cli, monkeypatch):
    monkeypatch.setattr("wearline.analytic.solver.solve_problem", None)
    assert cli("solve").code == 4


def test_an_edited_init_file_is_solved_and_its_policy_is_used_again(cli):
    assert cli("init plant.toml").code == 0
    plant = Path("plant.toml")
    plant.write_text(plant.read_text().replace("capacity = 6", "capacity = 3"))
    solved = cli("solve plant.toml --json")
    Path("best.json").write_text(solved.out)
    assert len(solved.json["control_limits"]) == 4
    assert cli("evaluate plant.toml --policy best.json --json").json["g"] == exactly(solved.json["g"])


def test_init_starts_from_the_kind_of_line_asked_for(cli):
    assert cli("init pump.toml --kind life").code == 0
    assert wearline.load("pump.toml") == wearline.load("life")


@pytest.mark.parametrize(("kind", "command"), [("life", "plan"), ("grades", "plan"), ("paper", "solve")])
def test_init_names_the_next_command(cli, kind, command):
    assert cli(f"init line.toml --kind {kind}").out.endswith(f"wearline {command} line.toml\n")


def test_with_json_a_warning_goes_to_standard_error(cli):
    done = cli("simulate --periods 1 --json")
    assert done.json["interval"] == [None, None] and done.err.startswith(
        "Warning: The run has too few cycles"
    )


def test_a_report_holds_the_command_that_makes_it_again(cli):
    done = cli("compare --policy optimal --policy run-to-failure --periods 1e5")
    folder = Path("wearline-out/compare")
    seed = json.loads((folder / "result.json").read_text())["seed"]
    assert f"--periods 1e5 --seed {seed}</pre>" in (folder / "report.html").read_text("utf-8")
    assert done.code == 0


@pytest.mark.parametrize(
    "line",
    [
        "solve workshop",
        "simulate --periods 1e5",
        "validate --engine fast --periods 1e5",
        "stress --periods 1e4 --spread 2 --horizon 9",
        "sweep --vary buffer.capacity=0:12:4",
    ],
)
def test_piped_output_is_plain_and_fits_80_columns(cli, line, monkeypatch):
    monkeypatch.setattr("wearline.reporting.report.write_report", lambda *_, **__: "report.html")
    text = cli(line).out
    assert text.isascii() and "\x1b" not in text
    assert 40 < max(map(len, text.splitlines())) <= 80


def test_solve_loads_no_heavy_library():
    with start("solve", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}) as process:
        out, imports = process.communicate()
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "4.757400" in out and "numpy" in loaded
    assert not loaded & {"numba", "pandas", "matplotlib", "simpy", "scipy.stats"}


@pytest.mark.parametrize("name", ["simulate", "validate", "stress", "compare", "sweep", "reproduce"])
def test_a_run_option_has_the_default_that_it_has_in_python(name):
    flags = {flag.name: flag.default for flag in PROGRAM.commands[name].params}
    parameters = inspect.signature(getattr(wearline, name)).parameters
    for key in ("periods", "precision", "confidence", "seed", "workers", "scheduler"):
        assert flags[key] == parameters[key].default


def test_version(cli):
    assert cli("--version").out == f"wearline {wearline.__version__}\n"
