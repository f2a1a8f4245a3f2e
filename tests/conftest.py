import json
import random
import secrets
import shlex
import sys
from typing import NamedTuple

import matplotlib
import pytest

from wearline.cli.main import main
from wearline.reporting import progress

matplotlib.use("agg")


class Finished(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def repeatable_new_seeds(monkeypatch):
    """A call that names no seed, as many in the manual do, gets the same one in every run of its test."""
    monkeypatch.setattr(secrets, "randbits", random.Random(0).getrandbits)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line through the real entry point, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        progress, "_SECONDS_BEFORE_A_LINE", 3600
    )  # A busy machine must not change the output.

    def run(line):
        monkeypatch.setattr(sys, "argv", ["wearline", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Finished(ended.value.code, *capsys.readouterr())

    return run
