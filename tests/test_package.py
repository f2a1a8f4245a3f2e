"""What is installed, and what `help()` says of it."""

import doctest
import inspect
import re
import subprocess
import sys
import tarfile
import zipfile

import pytest

import wearline
from support import ROOT

NOT_SOURCE = {"tests", "docs", "build", "dist"}


STRAYS = ("pumps.csv", "report.html", "mine.py", "AUTHORS.csv", "plant.toml", "study/__init__.py")


def build(kind, source, folder):
    """As pip would, but with the setuptools that is installed."""
    code = f"from setuptools import build_meta; print(build_meta.build_{kind}({str(folder)!r}))"
    done = subprocess.run([sys.executable, "-P", "-c", code], cwd=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / done.stdout.splitlines()[-1]


def files_in(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert not [name for name in names if name.endswith(STRAYS) and "dist-info" in name]
    return {name.removeprefix("wearline/") for name in names if "dist-info" not in name}


@pytest.mark.slow
def test_a_build_holds_the_whole_package_and_nothing_that_a_user_left_in_the_clone(tmp_path):
    listed = subprocess.run(["git", "ls-files"], cwd=ROOT, capture_output=True, text=True, check=True)
    tracked = {name for name in listed.stdout.splitlines() if not name.startswith(("tests/", "docs/", "."))}
    for_building = {"README.md", "constraints.txt", "pyproject.toml", "setup.py", "MANIFEST.in"}
    clone = tmp_path / "clone"
    for name in (*tracked, *STRAYS, "build/lib/wearline/gone.py", "wearline.egg-info/SOURCES.txt"):
        (clone / name).parent.mkdir(parents=True, exist_ok=True)
        (clone / name).write_bytes(
            (ROOT / name).read_bytes() if name in tracked else b"./pumps.csv\nmine.py\n"
        )

    assert files_in(build("wheel", clone, tmp_path / "wheel")) == tracked - for_building

    with tarfile.open(build("sdist", clone, tmp_path / "sdist")) as archive:
        names = {member.name.partition("/")[2] for member in archive if member.isfile()}
        archive.extractall(tmp_path / "unpacked", filter="data")
    assert {name for name in names if "egg-info" not in name} == tracked | {"PKG-INFO", "setup.cfg"}
    (unpacked,) = (tmp_path / "unpacked").iterdir()
    assert files_in(build("wheel", unpacked, tmp_path / "from-sdist")) == tracked - for_building

    with zipfile.ZipFile(build("editable", clone, tmp_path / "editable")) as archive:
        archive.extractall(tmp_path / "site")
    code = (
        "import site; site.addsitedir('site'); "
        "from importlib.util import find_spec; print(find_spec('wearline').origin)"
    )
    done = subprocess.run([sys.executable, "-IS", "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.strip() == str(clone / "__init__.py"), done.stderr


def is_made_by_users(thing):
    return inspect.isfunction(thing) or thing in (wearline.Scenario, wearline.Policy)


@pytest.mark.parametrize("name", wearline.__all__)
def test_help_explains_every_parameter_and_gives_an_example(name):
    thing = getattr(wearline, name)
    text = inspect.cleandoc(thing.__doc__ or "")
    prose = text.partition(">>>")[0]
    assert len(prose.split()) >= 5 and not prose.startswith(f"{name}(")
    if is_made_by_users(thing):
        parameters = getattr(thing, "model_fields", None) or inspect.signature(thing).parameters
        # An entry of a list ("seed: ...", "seed, workers: ..."), or a name in backticks.
        entries = " ".join(re.findall(r"^\s*([\w, *]+?) ?:", prose, re.M) + re.findall(r"`(\w+)", prose))
        assert set(parameters) - set(re.findall(r"\w+", entries)) == set()
        assert ">>>" in text


@pytest.mark.parametrize("name", wearline.__all__)
def test_the_examples_in_help_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(getattr(wearline, name), globs={"wearline": wearline}):
        assert runner.run(example).failed == 0


def test_the_source_never_imports_the_package_by_name():
    # Such an import is followed only in a clone whose folder happens to be called wearline.
    sources = [
        file for top in ROOT.glob("[a-z]*/") if top.name not in NOT_SOURCE for file in top.rglob("*.py")
    ]
    by_name = re.compile(r"^\s*(import|from) wearline\b", re.M)
    assert len(sources) > 100
    assert [file for file in sources if by_name.search(file.read_text("utf-8"))] == []
