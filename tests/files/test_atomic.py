import os

import pytest

import wearline
from wearline.files.atomic import atomic_file, write_atomically

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


def test_a_write_that_fails_leaves_the_old_content_and_no_draft(tmp_path):
    (tmp_path / "file").write_text("old")
    with pytest.raises(ZeroDivisionError), atomic_file(tmp_path / "file") as file:
        file.write(b"new")
        raise ZeroDivisionError
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("file", "old")]


@posix_only
@pytest.mark.parametrize("target_exists", [True, False])
def test_a_link_stays_and_its_target_is_written(tmp_path, target_exists):
    if target_exists:
        (tmp_path / "target").write_text("old")
    (tmp_path / "link").symlink_to("target")
    write_atomically(tmp_path / "link", b"new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "target").read_text() == "new"


@posix_only
def test_a_link_to_itself_is_refused(tmp_path):
    (tmp_path / "link").symlink_to("link")
    with pytest.raises(wearline.InputError, match="not an ordinary file"):
        write_atomically(tmp_path / "link", b"new")


@posix_only
def test_a_private_file_stays_private_also_while_it_is_written(tmp_path):
    (tmp_path / "file").touch(0o600)
    with atomic_file(tmp_path / "file"):
        assert [file.stat().st_mode & 0o777 for file in tmp_path.iterdir()] == [0o600, 0o600]
    assert (tmp_path / "file").stat().st_mode & 0o777 == 0o600
