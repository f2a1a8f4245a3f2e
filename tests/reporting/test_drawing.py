"""Plots under whatever settings, threads and fonts the user's computer has."""

import os
import threading
import time
import warnings

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

import wearline
from support import start
from wearline.reporting.plots import layout
from wearline.reporting.plots.pictures import house_style, new_figure, pictures
from wearline.reporting.summary import Plot


def labelled(text):
    return Plot("plot", "A plot.", lambda ax: ax.set_xticks([0.5], [text]))


def test_a_command_draws_under_a_notebooks_backend(tmp_path):
    with start("solve", "--out", tmp_path, env=os.environ | {"MPLBACKEND": "no_such_inline"}) as process:
        _, said = process.communicate()
    # Whether there is a line of progress depends on how busy the machine is.
    complaints = [line for line in said.splitlines() if not line.startswith("Progress: ")]
    assert (process.returncode, complaints) == (0, [])
    assert (tmp_path / "policy.png").exists()


def test_the_users_settings_do_not_change_a_reports_picture():
    usual = pictures(labelled("5% of g_1"))
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "figure.autolayout": True}):
        assert pictures(labelled("5% of g_1")) == usual
        assert matplotlib.rcParams["text.usetex"]


def test_threads_that_overlap_leave_the_settings_as_they_were():
    def draw_slowly(seconds):
        with house_style():
            time.sleep(seconds)

    before = dict(matplotlib.rcParams)
    threads = [threading.Thread(target=draw_slowly, args=[seconds]) for seconds in (0.05, 0.1)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert dict(matplotlib.rcParams) == before


@pytest.fixture
def installed(monkeypatch):
    """The font files that the computer has, beside matplotlib's own."""
    files = []
    own = [font for font in font_manager.fontManager.ttflist if matplotlib.get_data_path() in font.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    layout._fonts_with.cache_clear()
    yield files
    layout._fonts_with.cache_clear()


def write_font(path, character):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 900))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", "only"], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(character): "only"})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=900, descent=-100)
    font.setupNameTable({"familyName": "One Letter", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return str(path)


def test_a_label_in_chinese_gets_a_font_that_has_it(installed, tmp_path):
    installed.append(write_font(tmp_path / "one.ttf", "良"))
    with warnings.catch_warnings(action="error"):  # matplotlib warns of each box that it draws.
        new_figure(labelled("良 good")).draw_without_rendering()


def test_a_label_that_no_font_has_is_named_once(installed):
    with pytest.warns(wearline.WearlineWarning, match="No font on this computer has 良") as caught:
        pictures(labelled("良 good"))
    assert len(caught) == 1
