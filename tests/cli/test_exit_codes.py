"""Exit 1 means a mismatch, and nothing else."""

import asyncio
import os
import sys
from pathlib import Path

import pytest
import typer

import wearline
from support import PAPER, start
from wearline.model.errors import ClusterLost


def make_solve_raise(monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(wearline, "solve", fail)


@pytest.mark.parametrize(
    "error",
    [
        EOFError(),
        BrokenPipeError(32, "a pipe"),
        SystemExit(1),
        SystemExit(0),
        typer.Abort(),
        asyncio.CancelledError(),
    ],
    ids=repr,
)
def test_an_error_from_outside_is_no_verdict(cli, monkeypatch, error):
    make_solve_raise(monkeypatch, error)
    ended = cli("solve")
    assert ended.code == 4
    assert type(error).__name__ in ended.err


def test_a_broken_installation_is_no_verdict(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "wearline.cli.app", None)
    assert cli("solve").code == 4


def test_a_lost_cluster_ends_with_the_result_so_far_and_a_message(cli, monkeypatch):
    loss = ClusterLost("The cluster has no workers.")
    loss.partial = wearline.solve(PAPER)
    loss.add_note("Go on from run.json.")
    make_solve_raise(monkeypatch, loss)
    ended = cli("solve --json")
    assert (ended.code, ended.json["g"]) == (5, loss.partial.g)
    assert ended.err == "Error: The cluster has no workers. Go on from run.json.\n"


@pytest.mark.parametrize(
    ("words", "code"), [(["--help"], 0), (["solve", "-h"], 0), (["solve", "--nonsense"], 2)]
)
def test_a_closed_pipe_does_not_change_the_exit_code(words, code):
    reader, writer = os.pipe()
    os.close(reader)
    with start(*words, stdout=writer, stderr=writer) as process:
        os.close(writer)
    assert process.returncode == code


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_that_is_lost_is_no_success():
    with Path("/dev/full").open("w") as full, start("--help", stdout=full) as process:
        assert "cannot be written" in process.stderr.read()
    assert process.returncode == 2
