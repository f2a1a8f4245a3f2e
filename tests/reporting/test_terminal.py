import io
import itertools
import sys
import time

import pytest

import wearline
from wearline.reporting import progress
from wearline.reporting.summary import Summary, Table
from wearline.reporting.terminal import as_text


def shown(rows, width):
    return as_text(Summary("Title", "Finding.", tables=[Table("t", "Table", rows)]), None, width)


def test_text_folds_to_fit_and_numbers_stay_whole():
    rows = [{"case": "a long name of many short words " * 3, "exact_difference": 1234.5678, "g": 0.123456789}]
    assert max(map(len, shown(rows, 40).splitlines())) <= 40
    for width in (40, 10):
        assert {"1,234.568", "0.123457"} <= set(shown(rows, width).split())


def test_a_users_label_is_neither_markup_nor_a_command():
    text = shown([{"case": "[bold]x[/bold] :smile: \x1b[2J", "g": 1.0}], 80)
    assert "[bold]x[/bold] :smile:" in text and "\x1b" not in text


def test_a_log_gets_its_first_line_within_seconds_and_few_from_a_run_of_a_day():
    times = itertools.accumulate(progress.pauses_between_lines())
    within_a_day = list(itertools.takewhile(lambda seconds: seconds < 86_400, times))
    assert within_a_day[:2] == [5, 35]
    assert 20 < len(within_a_day) < 100


class Screen(io.StringIO):
    def __init__(self, is_a_terminal):
        super().__init__()
        self.isatty = lambda: is_a_terminal

    def wait_for(self, text):
        deadline = time.monotonic() + 60
        while text not in self.getvalue():
            assert time.monotonic() < deadline, self.getvalue()
            time.sleep(0.01)


@pytest.mark.parametrize("is_a_terminal", [True, False])
def test_progress_is_shown_whether_or_not_the_work_reports_any(is_a_terminal, monkeypatch):
    screen = Screen(is_a_terminal)
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    for seconds in ("_SECONDS_BEFORE_A_BAR", "_SECONDS_BEFORE_A_LINE", "_LEAST_SECONDS_APART"):
        monkeypatch.setattr(progress, seconds, 0.01)
    with progress.showing_progress("computing") as report:
        screen.wait_for("computing")
        assert "%" not in screen.getvalue()
        report("simulating", 1.2)
        screen.wait_for("99%")
    assert sys.stderr is screen


def test_short_work_shows_nothing(capsys):
    with progress.showing_progress("computing") as report:
        report("simulating", 0.5)
    assert capsys.readouterr() == ("", "")


def test_a_long_solve_shows_progress_and_keeps_its_json_clean(cli, monkeypatch):
    def slow_solve(*arguments, solve=wearline.solve, **options):
        time.sleep(0.3)
        return solve(*arguments, **options)

    monkeypatch.setattr(wearline, "solve", slow_solve, raising=False)
    monkeypatch.setattr(progress, "_SECONDS_BEFORE_A_LINE", 0)
    ended = cli("solve --json")
    assert ended.err.startswith("Progress: computing, still going after 0:00:0")
    assert ended.json["g"] == pytest.approx(4.7574003)
