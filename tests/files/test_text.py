import os
import subprocess
import sys
import warnings

import pytest

from wearline.files.scenario_file import FOLDER, load
from wearline.files.text import read_text
from wearline.model.errors import InputError, WearlineWarning


def read(tmp_path, content, **options):
    (path := tmp_path / "file.txt").write_bytes(content)
    return read_text(path, **{"max_bytes": 10_000} | options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_is_read_without_a_guess(tmp_path, encoding, line_end):
    with warnings.catch_warnings(action="error"):
        assert read(tmp_path, f"Größe = 1{line_end}b = 2{line_end}".encode(encoding)) == "Größe = 1\nb = 2\n"


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("cp1252", "Gerät;Größe;Prüfer\n1;2;Müller\n"),
        ("cp1252", "durée;coût (€);état\n"),
        ("cp1250", "urządzenie;łożysko;zużycie\nprzegląd;część;wał napędowy\n"),
        ("cp1251", "станок;дата осмотра;состояние\n"),
        ("cp932", "機械,点検日,摩耗の状態\nポンプ,1,良好です\n"),
        ("gbk", "设备编号,检查日期,磨损状态\n"),
    ],
)
def test_a_code_page_is_guessed_aloud(tmp_path, encoding, text):
    with pytest.warns(WearlineWarning, match="is not UTF-8"):
        assert read(tmp_path, text.encode(encoding)) == text


def test_one_stray_byte_does_not_spoil_the_rest(tmp_path):
    with pytest.warns(WearlineWarning, match="mixed"):
        assert read(tmp_path, "Größe ".encode() + "é".encode("cp1252")) == "Größe é"


def test_a_named_encoding_is_obeyed_and_checked(tmp_path):
    assert read(tmp_path, "õš".encode("cp1257"), encoding="cp1257") == "õš"
    with pytest.raises(InputError, match="is not an encoding"):
        read(tmp_path, b"a", encoding="klingon")
    with pytest.raises(InputError, match="byte 1 is not valid utf-8"):
        read(tmp_path, b"a\xe9b", encoding="utf-8")


@pytest.mark.parametrize("content", [b"%PDF-1.7 text", b"PK\x03\x04rest", bytes(range(256)), bytes(100)])
def test_binary_files_are_refused(tmp_path, content):
    with pytest.raises(InputError, match="not a text file"):
        read(tmp_path, content)


def test_what_is_no_small_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="the limit is 3"):
        read(tmp_path, b"1234", max_bytes=3)
    for path, cause in (
        (tmp_path, "folder"),
        (tmp_path / "no", "no such file"),
        (tmp_path / ("x" * 999), "Check the path"),
    ):
        with pytest.raises(InputError, match=cause):
            read_text(path, max_bytes=9)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="device or a pipe"):
        read_text(tmp_path / "pipe", max_bytes=9)


def test_a_scenario_survives_notepad(tmp_path):
    text = (FOLDER / "workshop.toml").read_text(encoding="utf-8")
    (tmp_path / "plant.toml").write_bytes(text.replace("\n", "\r").encode("utf-16"))
    assert load(tmp_path / "plant.toml") == load("workshop")


# A matrix is checked with scipy, which imports charset_normalizer on its own.
@pytest.mark.parametrize(("module", "heavy"), [("text", "charset_normalizer"), ("matrix", "python_calamine")])
def test_reading_text_or_a_matrix_needs_no_heavy_library(tmp_path, module, heavy):
    code = f"import sys, wearline.files.{module}; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert not {"pandas", heavy} & set(run.stdout.split())
