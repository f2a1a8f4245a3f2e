import numpy as np
import openpyxl
import pandas as pd
import pytest

from wearline.files.matrix import read_matrix
from wearline.files.scenario_file import load
from wearline.model.errors import InputError, WearlineWarning

MATRIX = [[0.9, 0.08, 0.02], [0, 0.75, 0.25], [0, 0, 1]]
PLAIN = "0.9,0.08,0.02\n0,0.75,0.25\n0,0,1\n"


def read(tmp_path, text, **options):
    (path := tmp_path / "wear.csv").write_text(text, encoding="utf-8")
    return read_matrix(path, **options)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "  "),
        PLAIN.replace(",", " , "),
        PLAIN.replace(",", ",,"),
        PLAIN.replace(",", ";").replace(".", ","),
        "sep=;\n" + PLAIN.replace(",", ";"),
        '"0,9","0,08","0,02"\n0,"0,75","0,25"\n0,0,1',
        "90%,8%,2 %\n0%,75%,25%\n0%,0%,100%",
        "0,900;0,080;0,020\n0,000;0,750;0,250\n0,000;0,000;1,000",
        "0.9,0.08,0.02\n,0.75,0.25\n,,1",
        "0.9,0.08,0.02\n-,0.75,0.25\n-,-,1",
        "Wear, press 4\nYear,2025\n\n" + PLAIN + ",,\nSource: the workshop\n",
        "0,1,2\n" + PLAIN,
        ",failed,new,worn\nnew,0.02,0.9,0.08\nworn,0.25,,0.75\nfailed,1,,",
        ",new,worn,failed\nfailed,0,0,1\nnew,0.9,0.08,0.02\nworn,0,0.75,0.25",
        ",failed,worn,new\nfailed,1,0,0\nworn,0.25,0.75,0\nnew,0.02,0.08,0.9",
        f"```csv\n{PLAIN}```\n",
        "new,0.9,0.08,0.02,a guess\nworn,0,0.75,0.25\nfailed,0,0,1\nTotal,0.9,0.83,1.27",
        "new,worn,failed\n" + PLAIN,
        "0,1,failed\n" + PLAIN,
        ",0,1,2\n0,0.9,0.08,0.02\n1,0,0.75,0.25\n2,0,0,1",
        "1,0.9,0.08,0.02\n2,0,0.75,0.25\n3,0,0,1",
        "from/to,1,2,F\n1,0.9,0.08,0.02\n2,,0.75,0.25\nF,,,1",
        ",,,,\n,,new,worn,failed,Sum\n,new,.9,.08,.02,1\n,worn,,.75,.25,1\n,failed,,,1,1",
    ],
)
def test_every_layout_gives_the_same_matrix(tmp_path, text):
    np.testing.assert_allclose(read(tmp_path, text), MATRIX, atol=1e-15)


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize(
    "matrix", [[[0, 1], [0, 1]], [[0.5, 0.5], [0, 1]], [[0, 1, 0], [0, 0, 1], [0, 0, 1]]]
)
def test_zeros_and_ones_are_not_taken_for_labels(tmp_path, matrix, header, index):
    frame = pd.DataFrame(matrix)
    for table in (frame, frame.where(frame > 0)):
        assert read(tmp_path, table.to_csv(header=header, index=index)).tolist() == matrix


def test_percentages_without_their_sign_are_read_aloud(tmp_path):
    with pytest.warns(WearlineWarning, match="percentages"):
        np.testing.assert_allclose(read(tmp_path, "90,8,2\n0,75,25\n0,0,100"), MATRIX)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title\n" + PLAIN.replace("0.75", "n/a"), "cell B3: 'n/a' is not a number"),
        (PLAIN.replace("0.9", "about 0.9"), "cell A1: 'about 0.9' is not a number"),
        ("a,b,c\n0.9,0.08,0.02\n0.1,0.65,0.25\n0,0,1", "cell A3: 0.1 lets wear improve"),
        ("a,b,c\n0.5,0.08,0.02\n,0.75,0.25\n,,1", "row 2 of the file: the sum"),
        ("0.9,0.08,0.02\n0,0.75,0.25", "2 rows of numbers, but 3 columns"),
        ("0,9;0.08;0,02\n0;0,75;0,25\n0;0;1", "cell B1: '0.08' has another decimal mark"),
        ("0;1,000\n0;1,000", 'cell B1: .* decimal = "comma"'),
        (",b,a\na,0.5,0.5\nb,0,1", "cell C3: 1 lets wear improve"),
        ("just words\n", "no matrix"),
        ("", "nothing in it"),
        ("1,2\n" * 2000, "too large"),
    ],
)
def test_a_fault_is_placed_and_explained(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"wear\.csv: .*{message}"):
        read(tmp_path, text)


def test_the_decimal_option_settles_an_ambiguity(tmp_path):
    assert read(tmp_path, "0;1,000\n0;1,000", decimal=",").tolist() == [[0, 1], [0, 1]]


def test_the_one_sheet_with_a_matrix_is_found_and_two_need_a_choice(tmp_path):
    path = workbook(
        tmp_path / "a.xlsx", notes=[["From the workshop"]], wear=[[], *([None, *r] for r in MATRIX)]
    )
    assert read_matrix(path).tolist() == MATRIX
    path = workbook(tmp_path / "b.xlsx", Old=[[0.5, 0.5], [0, 1]], New=MATRIX)
    with pytest.raises(InputError, match=r"'Old' and 'New' could each be meant.*sheet ="):
        read_matrix(path)
    assert read_matrix(path, sheet="new").tolist() == MATRIX
    with pytest.raises(InputError, match="no sheet 'Newer'"):
        read_matrix(path, sheet="Newer")


@pytest.mark.parametrize("content", ["#DIV/0!", "=1-1"])
def test_a_cell_with_no_value_is_not_taken_for_zero(tmp_path, content):
    path = workbook(
        tmp_path / "a.xlsx", wear=[[], [None, 0.5, 0.5, content], *([None, *r] for r in MATRIX[1:])]
    )
    with pytest.raises(InputError, match="sheet 'wear': cell D2: '#"):
        read_matrix(path)


def test_a_broken_or_sprawling_workbook_is_refused(tmp_path):
    path = workbook(tmp_path / "a.xlsx", wear=MATRIX)
    book = openpyxl.load_workbook(path)
    book["wear"]["XFD1000000"] = 1
    book.save(path)
    with pytest.raises(InputError, match="spans 1,000,000 rows and 16,384 columns"):
        read_matrix(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        read_matrix(path)


def test_a_scenario_names_a_matrix_file(tmp_path):
    line = load("workshop")
    path = workbook(tmp_path / "wear.xlsx", a=MATRIX, b=line.machine.transitions.tolist())
    assert load("workshop", {"machine.transitions": {"file": str(path), "sheet": "b"}}) == line
