"""The rules of docs/architecture.md."""

import ast
import re
from pathlib import Path

import networkx as nx

import buchi

ROOT = Path(__file__).parent.parent
# A part may import from earlier lines, and from itself.
LAYERS = [
    "errors",
    "limits plugins",
    "kernel isolation",
    "spot_bridge",
    "automata",
    "parsers",
    "space",
    "emptiness",
    "checking",
    "promela dynamic structure witness adapters",
    "formats",
    "files",
    "arguments saved_runs",
    "report",
    "api analysis live batch",
    "testing pytest_plugin commands",
    "__main__",
]
LEVEL = {part: level for level, line in enumerate(LAYERS) for part in line.split()}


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


def test_imports_go_one_way():
    parts = {(name.split(".")[1], other.split(".")[1]) for name, other in EDGES}
    assert {(part, other) for part, other in parts if part != other and LEVEL[other] >= LEVEL[part]} == set()


def test_no_modules_import_each_other_in_a_circle():
    assert list(nx.simple_cycles(nx.DiGraph(edge for edge in EDGES if edge[0] != edge[1]))) == []


def test_one_module_imports_spot():
    assert [name for name, tree in TREES.items() if "spot" in imports(tree)] == ["buchi.spot_bridge"]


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
