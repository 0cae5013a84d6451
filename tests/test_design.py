"""The rules of docs/architecture.md."""

import ast
import re
from pathlib import Path

import networkx as nx
import pytest

import buchi

ROOT = Path(__file__).parent.parent
# Within each folder, a part may import from earlier lines, and from itself.
LAYERS = {
    "buchi": """
        base
        kernel
        automata
        parsers space
        emptiness validation
        planning
        problems structure
        promela adapters
        checking
        dynamic
        report
        batch
        api ros
        commands pytest_plugin
        __main__""",
    "buchi.promela": """
        program
        lower
        reduce replay
        compile posed
        explore
        audit export bitstate
        problem
        findings model
        reuse""",
}
SECOND_OPINION = ("buchi.validation", "buchi.promela.replay")
# Of the state spaces it may share only the strong components of a graph that it has built itself.
FIRST_OPINION = r"buchi\.(emptiness|planning|dynamic|space(?!\.components)|promela\.(reduce|compile|explore))\b"


def modules():
    for folder, package in (("buchi", "buchi"), ("parsers", "buchi.parsers")):
        for path in (ROOT / folder).rglob("*.py"):
            parts = path.relative_to(ROOT / folder).with_suffix("").parts
            yield ".".join([package, *parts]).removesuffix(".__init__"), ast.parse(path.read_text(encoding="utf-8"))


TREES = dict(modules())


def imports(tree):
    """Also those inside functions, and Cython's."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = node.module.removeprefix("cython.cimports.")
            yield from (name if (name := f"{module}.{alias.name}") in TREES else module for alias in node.names)


EDGES = [
    (name, other)
    for name, tree in TREES.items()
    for other in imports(tree)
    if name != "buchi" and other.startswith("buchi.")
]


def parts_within(folder, edges):
    """The imports between the parts of a folder."""
    inside = [
        [name.removeprefix(f"{folder}.") for name in edge] for edge in edges if all(within(folder, one) for one in edge)
    ]
    return {(name.split(".")[0], other.split(".")[0]) for name, other in inside}


def within(folder, name):
    return name.startswith(f"{folder}.")


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_go_one_way(folder):
    level = {part: level for level, line in enumerate(LAYERS[folder].splitlines()) for part in line.split()}
    assert set(level) == {name.removeprefix(f"{folder}.").split(".")[0] for name in TREES if within(folder, name)}
    parts = parts_within(folder, EDGES)
    assert {(part, other) for part, other in parts if part != other and level[other] >= level[part]} == set()


def test_the_engines_know_nothing_of_edits_and_the_reports_nothing_of_each_other():
    used = {other for part, other in parts_within("buchi.dynamic", EDGES) if part == "engines"}
    assert used <= {"engines"}
    used = {other for part, other in parts_within("buchi.dynamic", EDGES) if part == "planning"}
    assert used <= {"planning", "engines"}
    kinds = {"terminal", "writers", "pictures"}
    assert [pair for pair in parts_within("buchi.report", EDGES) if len(kinds.intersection(pair)) == 2] == []


@pytest.mark.parametrize("folder", SECOND_OPINION)
def test_the_second_opinion_uses_nothing_that_a_search_or_a_reduction_computes(folder):
    graph = nx.DiGraph(EDGES)
    used = set().union(*(nx.descendants(graph, name) for name in graph if within(folder, name)))
    assert "buchi.automata.model" in used
    assert sorted(name for name in used if re.match(FIRST_OPINION, name)) == []


def test_every_folder_says_what_belongs_in_it():
    folders = {name.rpartition(".")[0] for name in TREES} - {""}
    assert [folder for folder in folders if not ast.get_docstring(TREES[folder])] == []


def test_no_modules_import_each_other_in_a_circle():
    assert list(nx.simple_cycles(nx.DiGraph(edge for edge in EDGES if edge[0] != edge[1]))) == []


def test_one_module_imports_spot():
    assert [name for name, tree in TREES.items() if "spot" in imports(tree)] == ["buchi.base.spot_bridge"]


def test_one_folder_imports_ros():
    users = {name for name, tree in TREES.items() if any(re.match(r"rcl|\w+_msgs", other) for other in imports(tree))}
    assert users == {"buchi.ros.node", "buchi.ros.messages"}


def test_what_a_function_needs_comes_as_an_argument():
    assert [name for name, tree in TREES.items() if "contextvars" in imports(tree)] == []


def test_readers_open_other_files_through_their_source():
    """Otherwise the cache would not notice a change in such a file, and a cluster's workers would not get it."""
    opening = {
        name
        for name, tree in TREES.items()
        for node in ast.walk(tree)
        if within("buchi.parsers", name) and getattr(node, "id", "") in ("open_source", "content_of", "read_bytes")
    }
    assert opening == {"buchi.parsers.source"}


def test_nothing_below_the_reports_prints():
    printing = {
        name.split(".")[1]
        for name, tree in TREES.items()
        for node in ast.walk(tree)
        if getattr(node, "id", "") == "print"
    }
    assert printing == {"report", "commands"}


def test_the_public_api_is_what_the_docs_name():
    headings = "".join(re.findall(r"(?m)^#+ .*$", (ROOT / "docs/python.md").read_text(encoding="utf-8")))
    assert set(re.findall(r"`(\w+)`", headings)) == set(buchi.__all__)
    assert all(getattr(buchi, name).__doc__ for name in buchi.__all__)
