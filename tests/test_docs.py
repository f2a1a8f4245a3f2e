"""Runs each page's `sh` and `python` blocks in order, in one folder, and checks its `output` blocks."""

import re
import shlex
from pathlib import Path

import pytest

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These show full-length runs.
SLOW = {"README.md", "paper.md", "plan.md", "stress.md", "tutorial.md", "tutorial-records.md"}
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def with_examples():
    for page in PAGES:
        if re.search(r"^```(sh|python|output)$", page.read_text("utf-8"), re.MULTILINE):
            yield pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW))


def run_line(cli, line):
    command, _, comment = line.partition("  # ")
    command, _, file = command.partition(" > ")
    program, *arguments = shlex.split(command)
    assert program == "wearline"
    done = cli(shlex.join(arguments))
    assert done.code == int(comment[-1] if comment.startswith("exits with") else 0), (line, done)
    if file:
        Path(file).write_text(done.out)
    return done.out


@pytest.mark.parametrize("page", list(with_examples()))
def test_the_examples_run_and_print_what_is_shown(page, cli, capsys):
    names, printed = {"__name__": "__main__"}, ""
    for kind, text in BLOCK.findall(page.read_text("utf-8")):
        if kind == "sh":
            printed = "".join(run_line(cli, line) for line in text.splitlines())
        elif kind == "toml" and (saved := re.match(r"# Save as (\S+)", text)):
            Path(saved[1]).write_text(text)
        elif kind == "python":
            exec(text, names)
            printed = capsys.readouterr().out
        elif kind == "output":
            for part in text.split("...\n"):
                assert " ".join(part.split()) in " ".join(printed.split()), printed


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.is_file(), file
        assert not anchor or anchor in anchors(target), (file, anchor)
    assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text("utf-8")
