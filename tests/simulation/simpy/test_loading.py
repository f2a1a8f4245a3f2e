import json
import warnings

import pytest

import wearline
from support import PAPER, numbers_of, start
from wearline.simulation.replications import replicate
from wearline.simulation.running import runner
from wearline.simulation.simpy.definition import load_model

MODELS = """
import wearline
from fees_beside_the_model import fee

class Fee(wearline.SimpyLine):
    paid = 0

    def maintenance(self):
        self.paid = self.paid + fee()
        self.charge("fee", fee() + self.paid % 2)
        yield from super().maintenance()

class Declared(Fee):
    regenerative = False
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "fees_beside_the_model.py").write_text("def fee():\n    return 3\n")
    (tmp_path / "mine.py").write_text(MODELS)
    return tmp_path / "mine.py"


def test_models_from_a_file_give_the_same_numbers_and_warnings_wherever_they_run(file, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(runner, "BRIEF_STEPS", 0)
    monkeypatch.setattr(replicate, "BRIEF_STEPS", 0)

    def run(name, **where):
        with warnings.catch_warnings(record=True) as raised:
            warnings.simplefilter("always", wearline.WearlineWarning)
            found = wearline.simulate(PAPER, engine=f"{file}:{name}", periods=12_000, seed=0, **where)
        assert sum("Look at `paid`" in str(each.message) for each in raised) == (name == "Fee")
        return numbers_of(found)

    here = {name: run(name, workers=1) for name in ("Fee", "Declared")}
    assert run("Fee", workers=2) == here["Fee"]
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, dashboard_address=None, host="127.0.0.1"
    ) as cluster:
        assert run("Declared", scheduler=cluster.scheduler_address) == here["Declared"]


def test_the_command_takes_a_file(file):
    options = ("--engine", f"{file}:Declared", "--periods", 6e4, "--seed", 0, "--json")
    command = start("validate", "paper", *options, cwd=file.parent)
    found = json.loads(command.communicate()[0])
    assert (command.returncode, found["verdict"]) == (1, "mismatch")
    assert (found["runs"][0]["model"], found["runs"][0]["replications"]) == ("Declared", 10)


@pytest.mark.parametrize(
    ("text", "suffix", "words"),
    [
        (MODELS, ":Fees", "Did you mean 'Fee'"),
        (MODELS, "", "several models"),
        ("x = 1", ":x", "defines no subclass"),
        ("x = 1\n1 / 0", ":A", "line 2 raised ZeroDivisionError"),
        ("class (", ":A", "SyntaxError"),
    ],
)
def test_a_file_that_will_not_do_is_named(file, text, suffix, words):
    file.write_text(text)
    with pytest.raises(wearline.InputError, match=f"mine.py.*{words}"):
        load_model(f"{file}{suffix}")
