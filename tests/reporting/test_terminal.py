from wearline.reporting.progress import ProgressLog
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


def test_a_log_gets_no_line_from_a_short_run_and_few_from_a_long_one(capsys):
    now = 0
    log = ProgressLog(lambda: now)
    for now in range(30):
        log("simulating", now / 86_400)
    assert capsys.readouterr() == ("", "")
    for now in range(30, 86_400):
        log("simulating", now / 86_400)
    lines = capsys.readouterr().err.splitlines()
    assert lines[0] == "Progress: simulating, 0% after 0:00:30"
    assert 20 < len(lines) < 100
