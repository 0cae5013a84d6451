"""The examples in the docs and docstrings do what they say."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import buchi
from buchi.commands.main import COMMANDS

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def run_doctest(text, name, names):
    test = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed == 0
    names.update(test.globs)


def run_console(block):
    """Each line under a command must appear in its output, in order; `...` stands for anything."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, expected in re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block):
        done = subprocess.run(
            ["bash", "-c", command], env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        output, at = " ".join(done.stdout.split()), 0
        assert "Traceback" not in output
        assert done.returncode in (0, 1) or expected, output
        for piece in re.split(r"\n|\.\.\.", expected):
            at = output.find(" ".join(piece.split()), at)
            assert at >= 0, f"{command}\nlacks {piece!r}:\n{done.stdout}"


@pages
def test_examples(page, tmp_path, monkeypatch):
    """A block whose first line is a comment with a file name is that file."""
    shutil.copytree(ROOT / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, block in re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text(encoding="utf-8")):
        if language == "console":
            run_console(block)
        elif language == "pycon":
            run_doctest(block, page.name, names)
        elif saved_as := re.match(r"(?:#|/\*) (\S+\.\w+)(?: \*/)?\n", block):
            Path(saved_as[1]).parent.mkdir(exist_ok=True)
            Path(saved_as[1]).write_text(block, encoding="utf-8")


def anchors_of(page):
    headings = re.findall(r"(?m)^#+ (.*)", re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pages
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


@pytest.mark.parametrize("name", buchi.__all__)
def test_docstrings(name):
    run_doctest(getattr(buchi, name).__doc__, name, {})


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_documented(command, cli):
    page = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    assert {flag for flag in re.findall(r"--[a-z-]+", cli(command, "--help").out) if flag not in page} == set()
