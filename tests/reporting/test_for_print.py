"""Plots and tables that go straight into a paper."""

import re
import shutil
import subprocess
from importlib.metadata import version

import matplotlib
import pytest
from pages import EVERY_RESULT, QUICK, drawn_texts, faults, result_named

import wearline
from support import PAPER
from wearline.reporting.latex import as_latex, escaped
from wearline.reporting.method import method_of
from wearline.reporting.plots.drawing import label_rows
from wearline.reporting.plots.pictures import new_figure
from wearline.reporting.report import files_for_print
from wearline.reporting.summary import Plot, Table, plus_minus
from wearline.reporting.views import VIEWS

QUICK_RESULTS = ("paper-solve", "paper-compare", "paper-simulate", "life-solve", "lives")
AWKWARD = r"[1] 50% R&D_a #2 $x^{ ~ \input{none} <b>| *--"


def slow_but_for_a_few(names):
    return [pytest.param(name, marks=[] if name in QUICK_RESULTS else pytest.mark.slow) for name in names]


@pytest.mark.parametrize("inches", [3.4, 7])
@pytest.mark.parametrize("name", slow_but_for_a_few(EVERY_RESULT))
def test_every_plot_is_whole_and_legible_at_its_width(name, inches):
    result = result_named(name)
    assert result.plot_names
    for plot in result.plot_names:
        figure = result.figure(plot, f"{inches}in")
        assert (plot, faults(figure)) == (plot, [])
        assert figure.get_figwidth() == inches and figure.get_figheight() < 8
        words = [text.get_text() for text in drawn_texts(figure)] + [figure.get_label()]
        assert not [text for text in words if "_" in text]


@pytest.mark.slow
def test_no_kind_of_result_is_missed_by_that():
    tried = {kind.__name__ for name in EVERY_RESULT for kind in type(result_named(name)).__mro__}
    assert VIEWS.keys() - tried == {"Benchmark", "Findings"}  # These measure wearline itself.


def test_the_check_of_a_page_finds_each_kind_of_fault():
    figure = result_named("paper-solve").figure(width="3.4in")
    figure.text(0.98, 0.5, "beyond the edge")
    figure.text(0.5, 0.5, "tiny", size=6)
    figure.text(0.5, 0.5, "on top of it")
    assert {fault.partition(":")[0] for fault in faults(figure)} == {"cut", "too small", "overlap"}


def test_crowded_text_is_folded_thinned_or_left_out_and_never_shrunk():
    def draw(ax):
        label_rows(ax, [f"row {row} has a very long name indeed " * 3 for row in range(6)])
        ax.set_xticks(range(30), [f"{1e6 + tick:,.0f}" for tick in range(30)])
        ax.set_xlabel("a label that is much longer than any column of any journal could be")
        for series in range(4):
            ax.plot(series, 0, label=f"series {series}, which also has a long name to show")
            ax.text(series, 1, "in the way")

    figure = new_figure(Plot("crowded", "Crowded.", draw), 3)
    assert faults(figure) == []
    assert {text.get_fontsize() for text in drawn_texts(figure)} == {8}
    assert not figure.axes[0].texts and "no room" in figure.get_label()


def test_in_print_the_title_goes_to_the_caption():
    result = result_named("paper-compare")
    title = result.figure().axes[0].get_title()
    in_print = result.figure(width="85mm")
    assert title and in_print.get_label().startswith(title) and not in_print.axes[0].get_title()
    assert in_print.get_figwidth() == pytest.approx(85 / 25.4)


@pytest.mark.parametrize("name", slow_but_for_a_few(["paper-compare", "paper-validate", "paper-map"]))
def test_the_users_typeface_and_size_hold_throughout(name, tmp_path):
    result = result_named(name)
    with matplotlib.rc_context({"font.family": "serif", "font.size": 9}):
        before = dict(matplotlib.rcParams)
        figures = [result.figure(plot, "4in") for plot in result.plot_names]
        assert dict(matplotlib.rcParams) == before
    for figure in figures:
        assert {(text.get_fontfamily()[0], text.get_fontsize()) for text in drawn_texts(figure)} == {
            ("serif", 9)
        }
    figures[0].savefig(tmp_path / "own.pdf")
    assert_has_truetype_fonts(tmp_path / "own.pdf")


def assert_has_truetype_fonts(path):
    assert b"/FontFile2" in path.read_bytes() and b"/Type3" not in path.read_bytes()


@pytest.mark.parametrize("width", ["3.4", 3.4, "3,4in", "wide", "", "-4in", "2.9in", "7.6in", "85cm"])
def test_a_width_with_no_unit_or_out_of_range_is_refused(width):
    with pytest.raises(wearline.InputError, match=r"3\.4in|3in to 7\.5in"):
        result_named("paper-solve").figure(width=width)


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(wearline.InputError, match="'policy'"):
        result_named("paper-solve").figure("polcy")
    with pytest.raises(wearline.InputError, match="'measures'"):
        result_named("paper-solve").to_latex("measure")


def test_a_command_writes_each_plot_and_table_and_clears_them_when_run_again(cli, tmp_path):
    assert cli("solve --json --publish 3.4").code == 2
    assert not list(tmp_path.iterdir())
    assert cli("solve --json --publish 3.4in").code == 0
    folder = tmp_path / "wearline-out" / "solve" / "publish"
    tables = {f"{table.name}.tex" for table in result_named("paper-solve").summary().tables}
    others = {"policy.pdf", "policy.svg", "captions.txt", "method.txt"}
    assert {path.name for path in folder.iterdir()} == tables | others
    assert (folder / "costs.tex").read_text() == result_named("paper-solve").to_latex()
    assert re.search(rb"/MediaBox \[ 0 0 244\.8 ", (folder / "policy.pdf").read_bytes())
    assert_has_truetype_fonts(folder / "policy.pdf")

    (folder / "costs.tex").write_text("edited")
    assert cli(f"solve --out {folder.parent}").code == 0
    assert [path.name for path in folder.iterdir()] == ["costs.tex"]


@pytest.mark.parametrize(
    ("mean", "half_width", "text"),
    [
        (4.757412, 0.001234, "4.7574 ± 0.0012"),
        (4.757412, 0.000996, "4.7574 ± 0.0010"),
        (4.7, 0.0996, "4.70 ± 0.10"),
        (506_123.0, 1_234.0, "506,100 ± 1,200"),
        (-0.00001, 0.02, "0.000 ± 0.020"),
        (1 / 300, 1e-18, "0.0033333 ± 0"),
        (4.5, float("inf"), "4.5 ± ∞"),
    ],
)
def test_an_estimate_has_the_digits_of_its_half_width(mean, half_width, text):
    assert plus_minus(mean, half_width) == text


def test_a_table_says_what_it_has_no_room_for():
    rows = [{f"column_{column}": -1234.5678 * row for column in range(9)} for row in range(1, 101)]
    narrow, wide = (as_latex(Table("t", "T", rows), inches) for inches in (3.4, 7.5))
    assert "Column 8." in narrow.partition("left out")[2] and "left out" not in wide
    assert wide.count(r"$-$") == 9 * int(re.search(r"first (\d+) of 100 rows", wide)[1])


def test_a_short_table_keeps_its_notable_rows_and_a_verdict_that_all_share():
    rows = [{"place": place} for place in range(100)]
    text = as_latex(Table("t", "T", rows, weight=lambda row: row["place"] == 99), 3.4)
    assert re.findall(r"(?m)^(\d+) ", text) == [*map(str, range(55)), "99"]
    wide = [{f"c{column}": 1234.5 + row for column in range(6)} | {"verdict": "mismatch"} for row in (0, 1)]
    assert "Verdict, in every row: mismatch." in as_latex(Table("t", "T", wide), 3.4)


def test_a_columns_numbers_share_their_decimals():
    text = as_latex(Table("t", "T", [{"g": g} for g in (36.21934, 2.0, 0.40090, 3e-7)]), 3.4)
    assert re.findall(r"(?m)^(\d\S*) ", text) == ["36.219", "2.000", "0.401", r"3${\cdot}10^{-7}$"]


def test_the_printed_figures_are_those_of_the_run():
    run = result_named("paper-simulate")
    text = run.to_latex()
    mean, half_width = re.search(r"(?m)^g & (\S+) \$\\pm\$ (\S+)", text).groups()
    assert len(mean) == len(half_width) and "95\\% confidence" in text
    assert float(half_width) == pytest.approx(run.half_width, rel=0.05)
    assert float(mean) == pytest.approx(run.mean, abs=run.half_width / 20)


def test_the_method_names_each_engine_with_its_horizon_and_the_seed():
    found = wearline.validate(PAPER, confidence=0.99, **QUICK | {"periods": 2e4, "seed": 4321})
    method = method_of(found, found.summary().method)
    for fact in ("SimPy", "compiled", "Student", "99%", "4321", version("wearline")):
        assert fact in method
    assert all(f"{run.periods:,} periods" in method for run in found.runs)


def compiled(folder, floats, column_inches=3.4):
    """The log and the text of a two-column document."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("TeX or poppler is not installed")
    lines = [
        r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}",
        rf"\usepackage[textwidth={2 * column_inches + 0.2}in,columnsep=0.2in,textheight=9.2in]{{geometry}}",
        r"\hfuzz=0.1pt\begin{document}",
        *floats,
        r"\end{document}",
    ]
    (folder / "paper.tex").write_text("\n".join(lines))
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    text = subprocess.run(["pdftotext", "-raw", "paper.pdf", "-"], cwd=folder, capture_output=True, text=True)
    return (folder / "paper.log").read_text(errors="replace"), text.stdout


def floats_of(name, folder):
    """A result's method, and each of its plots and tables in a float of one column."""
    result = result_named(name)
    files = files_for_print(result, result.summary(), 3.4)
    (folder / name).mkdir()
    for file, content in files.items():
        (folder / name / file).write_bytes(content)
    yield rf"\section{{{name}}}" + files["method.txt"].decode().splitlines()[-1]
    for file, caption in re.findall(r"(\S+)\n.*\n(\\caption.*)", files["captions.txt"].decode()):
        if file.endswith(".pdf"):
            yield rf"\begin{{figure}}[!htb]\centering\includegraphics{{{name}/{file}}}{caption}\end{{figure}}"
        else:
            yield rf"\begin{{table}}[!htb]\centering{caption}\smallskip\input{{{name}/{file}}}\end{{table}}"
    yield r"\clearpage"


@pytest.mark.slow
def test_a_two_column_document_of_every_plot_and_table_compiles_and_nothing_runs_over(tmp_path):
    floats = [each for name in EVERY_RESULT for each in floats_of(name, tmp_path)]
    log, text = compiled(tmp_path, [r"\sloppy", *floats])
    assert not re.findall(r"Overfull.*|Float too large.*", log)
    files = [*tmp_path.glob("*/*.pdf"), *tmp_path.glob("*/*.tex")]
    assert len(set(re.findall(r"(?:Figure|Table) \d+:", text))) == len(files)
    assert not re.search(r"\bnan\b|\bNone\b(?! in)", text)


@pytest.mark.slow
def test_a_users_text_stays_text_in_latex(tmp_path):
    rows = [{"name": name, "g": 1e-7 / 3} for name in (AWKWARD, "*star", "two\n\nlines", "W" * 70, "λ=3 Δ")]
    table = as_latex(Table("t", f"Title\n{AWKWARD}", rows), 3)
    log, text = compiled(tmp_path, [rf"\noindent {table}", "", rf"\noindent{escaped('5%')}"], 3)
    assert "Overfull" not in log
    for piece in ("[1] 50% R&D", "#2 $x", r"\input{none}", "<b>|", "*--", "*star", "two lines", "5%", "λ"):
        assert piece in text
