"""What is installed, and what `help()` says of it."""

import doctest
import inspect
import re
import tomllib

import pytest

import wearline
from support import ROOT

NOT_SOURCE = {"tests", "docs", "build", "dist"}


def test_every_folder_of_source_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    tops = [folder for folder in ROOT.glob("[a-z]*/") if (folder / "__init__.py").exists()]
    files = [file for top in tops if top.name not in NOT_SOURCE for file in top.rglob("*.*")]
    folders = {file.parent for file in files if file.suffix in (".py", ".toml", ".csv", ".html")}
    names = {".".join(["wearline", *folder.relative_to(ROOT).parts]) for folder in folders}
    assert sorted(listed) == sorted({"wearline", *names})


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
