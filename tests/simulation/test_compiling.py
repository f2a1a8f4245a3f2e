import os
import runpy
import shutil

import numba
import pytest

from wearline.simulation.fast import compiling


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Gives a function as a new process would find it: not compiled, with whatever cache is on disk."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "doubling.py").write_text("def double(x):\n    return 2 * x\n")

    def load():
        compiling._digest_of_sources.cache_clear()
        return compiling.compiled(
            runpy.run_path(str(tmp_path / "doubling.py"), run_name=os.__name__)["double"]
        )

    assert load()(2) == 4
    return load


def came_from_the_cache(function):
    assert function(21) == 42
    return bool(function.stats.cache_hits)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("share_kept", [0, 0.5])
def test_a_damaged_cache_costs_one_compilation(fresh, tmp_path, ending, share_kept):
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[: int(share_kept * file.stat().st_size)])
    assert not came_from_the_cache(fresh())
    assert came_from_the_cache(fresh())


def test_a_cache_that_cannot_be_saved_is_done_without(fresh, tmp_path):
    function = fresh()
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "cache").touch()
    assert not came_from_the_cache(function)


def test_a_change_to_any_file_of_the_folder_outdates_the_cache(fresh, tmp_path):
    assert came_from_the_cache(fresh())
    (tmp_path / "neighbour.py").write_text("LIMIT = 1\n")
    assert not came_from_the_cache(fresh())


def test_nothing_is_written_beside_the_source(tmp_path, monkeypatch):
    # Such files would outlive an uninstall, and their folder would hide the next install.
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    source = tmp_path / "package" / "doubling.py"
    source.parent.mkdir()
    source.write_text("def double(x):\n    return 2 * x\n")
    assert compiling.compiled(runpy.run_path(str(source), run_name=os.__name__)["double"])(2) == 4
    assert list(source.parent.iterdir()) == [source]
    assert list((tmp_path / "home").rglob("*.nbi"))
