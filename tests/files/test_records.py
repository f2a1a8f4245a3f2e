import csv
import datetime
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from support import DATA
from wearline.files.tables.header import ONLY_COLUMN
from wearline.files.tables.records import Records
from wearline.files.tables.sheet import MAX_ROWS, Reading
from wearline.model.errors import InputError

PLAIN = "job,hours,kind\na,1234.5,x\nb,12,y\nc,0.25,x\n"
HOURS = [1234.5, 12, 0.25]


@pytest.fixture
def records(tmp_path):
    def read(text, name="hours", where=None, drop_invalid=False, **reading):
        (path := tmp_path / "jobs.csv").write_text(text, encoding="utf-8")
        return Records(path, [name], Reading(**reading), where, drop_invalid)

    return read


def column(*cells):
    return "job;when\n" + "".join(f"a;{cell}\n" for cell in cells)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", " ,  "),
        PLAIN.replace("\n", ",\n\n"),
        PLAIN.replace("hours", " HOURS "),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace("1234.5", '"1,234.5"'),
        PLAIN.replace("1234.5", "1'234.5"),
        PLAIN.replace("1234.5", "1.2345E+03"),
        PLAIN.replace(",x", ",x; y; z"),
        PLAIN.replace(",x", ',"two\nlines, ""quoted"""'),
        PLAIN.replace(",y", ""),
        "Hours\nExported;today\n\n" + PLAIN,
        "job;hours\na, b;1.234,5\nb;12\nc;0,25",
        "job;hours\na;1\N{NO-BREAK SPACE}234,5\nb;\N{FULLWIDTH DIGIT ONE}2\nc;25%",
        "hours\n1234,5\n12\n0,25",
    ],
)
def test_every_way_of_saving_gives_the_same_numbers(records, text):
    assert records(text).numbers("hours")[0].tolist() == HOURS


def test_rows_that_are_no_records_are_named(records):
    table = records("Plant 4\n" + PLAIN + "job,hours,kind\n\nd,1,x\nTotal,1247.75,\n")
    assert table.rows.tolist() == [3, 4, 5, 8]
    assert table.notes == [
        "Left out row 1: above the column names.",
        "Left out row 9: totals.",
        "Left out row 6: the column names again.",
    ]


def test_an_average_is_a_total_only_at_the_end(records):
    assert records(PLAIN + "Average,415.6,").rows.tolist() == [2, 3, 4]
    assert records("grade,hours\naverage,1\npoor,2\naverage,3").rows.tolist() == [2, 3, 4]


@pytest.mark.parametrize("text", ["hours\n1\n2.5", "1\n2.5", "1\n2,5"])
def test_a_single_column_needs_no_name(records, text):
    assert records(text, ONLY_COLUMN).numbers(ONLY_COLUMN)[0].tolist() == [1, 2.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("hours", "hour"), "no column 'hours'. Did you mean 'hour'"),
        ("Hours,HOURS\n1,2", "2 columns are called"),
        (PLAIN.replace("0.25", "0,25"), "row 4: there are 4 cells under 3"),
        (PLAIN.replace("b,", '"b,'), "row 3: a cell opens with a quote"),
        ("job,hours\n", "no rows below"),
        ("1,2\n3,4\n", "have no names"),
        ("<html><table>", "HTML"),
        ("hours\n" + "1\n" * (MAX_ROWS + 1), "the limit is 2,000,000"),
    ],
    ids=range(8),
)
def test_a_broken_table_is_explained(records, text, message):
    with pytest.raises(InputError, match=message):
        records(text)


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_an_ambiguous_number_names_the_option_that_settles_it(records, cell, point, comma):
    with pytest.raises(InputError, match=rf"row 3, column 'when': '{cell}'.*decimal=.comma."):
        records(column(7, cell), "when").numbers("when")
    assert records(column(cell), "when", decimal="point").numbers("when") == point
    assert records(column(cell), "when", decimal="comma").numbers("when") == comma
    assert records(column(cell, "0,5"), "when").numbers("when")[0, 0] == comma


@pytest.mark.parametrize("cell", ["1_000", "inf", "1e999", "12 34", "1,2,3", "0x10", "3 h"])
def test_what_is_no_number_is_not_made_one(records, cell):
    assert np.isnan(records(column(cell), "when").numbers("when")).all()


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y-%m-%d %H:%M:%S.%fZ",
        "%Y/%m/%d %H:%M",
        "%Y%m%d %H:%M",
        "%d/%m/%Y %H:%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d.%m.%Y, %H:%M",
        "%d-%b-%y %H:%M",
        "%d%b%Y %H:%M",
        "%A, %B %d, %Y %I:%M%p",
        "%Y年%m月%d日 %H:%M",
    ],
)
def test_every_spelling_gives_the_same_dates(records, spelling):
    moments = [
        datetime.datetime(*parts, tzinfo=datetime.UTC)
        for parts in [(2026, 3, 4, 0, 30), (2024, 2, 29, 12, 5), (1999, 12, 31, 23, 59)]
    ]
    table = records(column(*(moment.strftime(spelling) for moment in moments)), "when")
    assert table.dates("when")[0].tolist() == [moment.timestamp() for moment in moments]


def test_months_in_other_languages_and_time_zones(records):
    cells = ["4. März 2026", "4 mars 2026", "4 de marzo de 2026", "March 4th, 2026", "2026-03-04"]
    assert np.ptp(records(column(*cells), "when").dates("when")) == 0
    night = records(column("2026-03-29T01:00+01:00", "2026-03-29T04:00+02:00"), "when").dates("when")
    assert np.ptp(night) == 2 * 3600


def test_an_ambiguous_date_names_the_option_that_settles_it(records):
    text = column("03/04/2026", "04/04/2026")
    with pytest.raises(InputError, match=r"row 2, column 'when': '03/04/2026'.*dates=.dmy. or dates=.mdy."):
        records(text, "when").dates("when")
    assert np.ptp(records(text, "when", dates="dmy").dates("when")) == 86_400
    assert np.ptp(records(text, "when", dates="mdy").dates("when")) == 31 * 86_400


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["13/04/2026", "14/04/2026", "04/15/2026"], "row 4.*Write them all one way"),
        (["2026-03-04 10:00Z", "2026-03-04 11:00"], "row 3.*no time zone"),
    ],
)
def test_dates_that_disagree_are_refused(records, cells, message):
    with pytest.raises(InputError, match=message):
        records(column(*cells), "when").dates("when")


@pytest.mark.parametrize("cell", ["2026-02-30", "2026-03-04 25:00", "2026-03", "soon", "45000", "1,002,003"])
def test_what_is_no_date_is_not_made_one(records, cell):
    assert np.isnan(records(column(cell), "when").dates("when")).all()


def test_labels_ignore_case_and_do_not_depend_on_hashing(records):
    codes = records(column(*"hgfedcba", "A"), "when").labels("when")
    assert codes.tolist() == [7, 6, 5, 4, 3, 2, 1, 0, 0]


def test_where_keeps_any_of_a_columns_values_and_says_so(records):
    table = records(PLAIN, where=["kind = X", "job=a", "job=b"])
    assert table.used.tolist() == [True, False, False]
    assert table.notes[0] == "Kept the 2 of 3 rows where kind is 'X'."
    assert records(PLAIN, where={"hours": 12.0}).used.tolist() == [False, True, False]
    with pytest.raises(InputError, match=r"no row has 'z'\. Choose from: x, y"):
        records(PLAIN, where="kind=z")


def test_invalid_rows_are_left_out_only_if_asked(records):
    bad = np.array([False, True, True])
    with pytest.raises(
        InputError,
        match=r"row 3, column 'hours': '12' is odd\. See also row 4.*drop_invalid=True, which biases",
    ):
        records(PLAIN).reject(bad, "hours", "is odd")
    table = records(PLAIN, drop_invalid=True)
    table.reject(bad, "hours", "is odd")
    assert table.used.tolist() == [True, False, False]
    assert table.notes[0].startswith("Left out rows 3 and 4")


def test_a_workbook_and_a_data_frame_read_like_the_text(tmp_path):
    frame = pd.DataFrame(
        {"hours": HOURS, "when": pd.to_datetime(["2026-03-04 08:30", None, "2026-04-03 00:00"])}
    )
    frame.to_csv(tmp_path / "a.csv")
    frame.to_excel(tmp_path / "misnamed.xlsx", startrow=2, startcol=1)
    (tmp_path / "misnamed.xlsx").rename(tmp_path / "b.csv")
    for source in (tmp_path / "a.csv", tmp_path / "b.csv", frame):
        table = Records(source, ["hours", "when"], Reading())
        assert table.numbers("hours")[0].tolist() == HOURS
        np.testing.assert_array_equal(table.dates("when")[0], [1_772_613_000, np.nan, 1_775_174_400])
        assert table.blank("when").tolist() == [False, True, False]


def test_a_very_long_cell_is_read_and_the_limit_of_the_csv_module_is_left_alone(records):
    limit = csv.field_size_limit()
    assert records(PLAIN.replace(",y", "," + "y" * 2 * limit)).numbers("hours")[0].tolist() == HOURS
    assert csv.field_size_limit() == limit


def test_the_separator_can_be_given(records):
    text = PLAIN.replace(",", "^")
    with pytest.raises(InputError, match="give its separator="):
        records(text)
    assert records(text, separator="^").numbers("hours")[0].tolist() == HOURS
    with pytest.raises(InputError, match="is no separator"):
        records(text, separator="commas")


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        PLAIN.partition("\n")[2],
        "  2  1234.5   7\n  1  12  2\n 3 0.25 1 ",
    ],
)
def test_columns_may_go_by_number(records, text):
    assert records(text, "2").numbers("2")[0].tolist() == HOURS


def test_a_title_comes_before_a_columns_number(records):
    assert records("0,1,2\n5,6,7", "1").numbers("1").tolist() == [[6]]
    assert records("id,2020\n5,6", "2020").numbers("2020").tolist() == [[6]]


def test_spaces_cannot_hide_an_empty_cell(records):
    with pytest.raises(InputError, match="row 3: there are 2 cells under 3"):
        records("job hours kind\na 1 x\n2 y\nc 3 z")


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: xml.replace('"', "'").replace("><", ">\n <"),
    ],
)
def test_an_error_is_found_however_the_xml_is_written(tmp_path, rewrite):
    with (
        zipfile.ZipFile(DATA / "records" / "error-cell-reordered.xlsx") as plain,
        zipfile.ZipFile(tmp_path / "a.xlsx", "w") as rewritten,
    ):
        for part in plain.namelist():
            xml = plain.read(part).decode()
            rewritten.writestr(part, rewrite(xml) if "worksheets/" in part else xml)
    table = Records(tmp_path / "a.xlsx", ["end"], Reading())
    assert table.rows[table.which("end", lambda cell: cell == "#ERROR")].tolist() == [3]


def test_rows_that_a_condition_may_have_missed_are_named(records):
    assert "no kind in row 3" in records(PLAIN.replace(",y", ","), where="kind=x").warnings[0]
    assert "in row 3, as 'X.'" in records(PLAIN.replace(",y", ",X."), where="kind=x").warnings[0]
    assert records(PLAIN, where="kind=x").warnings == []
