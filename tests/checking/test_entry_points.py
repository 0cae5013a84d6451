import os
import subprocess
import sys

import pytest

PROJECT = """
[project]
name = "buchi-tiny-plugin"
version = "1"
[project.entry-points."buchi.formats"]
arrows = "tiny:Arrows"
[project.entry-points."buchi.algorithms"]
everything = "tiny:everything"
[tool.setuptools]
py-modules = ["tiny"]
"""
MODULE = '''
import buchi


class Arrows:
    extensions = (".arrows", ".geojson", ".graphml", ".csv")

    @staticmethod
    def read(text, path):
        pairs = [word.split(">") for word in text.split()]
        return buchi.PythonModel([pairs[0][0]], lambda at: [b for a, b in pairs if a == at], lambda at: [at])


def everything(graph):
    """Claims a cycle wherever there is any edge."""
    states = list(graph.initial)
    for state in states:
        states += [target for target, _ in graph.successors(state) if target not in states]
    return states if graph.successors(states[0]) else None
'''


@pytest.fixture(scope="module")
def with_plugin(tmp_path_factory):
    project, site = tmp_path_factory.mktemp("plugin"), tmp_path_factory.mktemp("site")
    (project / "pyproject.toml").write_text(PROJECT)
    (project / "tiny.py").write_text(MODULE)
    install = ["install", "--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--target", site, project]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    return os.environ | {"PYTHONPATH": str(site)}


def test_a_format(with_plugin, process, write, tmp_path):
    path = write("m.arrows", "a>b b>a")
    assert process("check", "--json", path, "--ltl", "G F b", env=with_plugin).row["verdict"] == "holds"
    assert process("batch", "--json", tmp_path, env=with_plugin).rows[0]["file"] == path
    assert (
        "arrows failed"
        in process("check", "--json", write("m", ""), "--format", "arrows", env=with_plugin).row["error"]
    )
    assert process("check", path, "--format", "arrows").code == 2


def test_a_plugin_keeps_the_extensions_that_buchi_has_since_learnt(with_plugin, process, write, tmp_path):
    for extension in ("geojson", "graphml", "csv"):
        write(f"m.{extension}", "a>b b>a")
    rows = process("batch", "--json", tmp_path, "--ltl", "G F b", env=with_plugin).rows
    assert [row["verdict"] for row in rows[:-1]] == ["holds"] * 3


def test_an_algorithm_gets_a_lasso_and_is_not_believed_blindly(with_plugin, process, write):
    row = process("check", "--json", write("m.grph", "a b\nb b\n"), "--algorithm", "everything", env=with_plugin).row
    assert (row["algorithm"], [step["state"] for step in row["lasso"]["cycle"]]) == ("everything", ["b"])
    row = process("check", "--json", write("m.grph", "a b\n"), "--algorithm", "everything", env=with_plugin).row
    assert "no accepting cycle" in row["error"]
