from xml.etree import ElementTree

import pytest

import buchi

MANIFEST = '[[check]]\nmodel = "good.grph"\nexpect = "empty"\n[[check]]\nmodel = "bad.grph"\nexpect = "empty"\n'


@pytest.fixture
def project(pytester, monkeypatch):
    monkeypatch.chdir(pytester.path)
    for name, text in {
        "buchi.toml": MANIFEST,
        "good.grph": "a b\n",
        "bad.grph": "a spin\nspin spin\n",
        "other.grph": "a a\n",
    }.items():
        (pytester.path / name).write_text(text)
    return pytester


@pytest.mark.parametrize("flags", [["--buchi"], ["-o", "buchi=true"]])
def test_checks_become_tests(flags, project):
    result = project.runpytest_subprocess(*flags)
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(["*expected empty, got nonempty*", "*cycle*spin*"])


MARKING = """
import pytest

MARKS = {
    "skip": pytest.mark.skip(reason="not today"),
    "skipif": pytest.mark.skipif(True, reason="nor here"),
    "skipif-text": pytest.mark.skipif("sys.maxsize > 0"),
    "skipif-not": pytest.mark.skipif(False, reason="runs"),
    "xfail": pytest.mark.xfail(reason="known", strict=True),
    "xfail-unrun": pytest.mark.xfail(run=False),
}

def pytest_collection_modifyitems(items):
    for item, mark in zip(items, MARKS.values(), strict=True):
        item.add_marker(mark)
"""


@pytest.mark.parametrize("flags", [[], ["-n", "1"]], ids=["plain", "xdist"])
@pytest.mark.slow
def test_markers(flags, project):
    if flags:
        pytest.importorskip("xdist")
    project.makeconftest(MARKING)
    (project.path / "buchi.toml").write_text('[[check]]\nmodel = "bad.grph"\n' * 6)
    result = project.runpytest_subprocess("--buchi", "-rs", "--junitxml=r.xml", *flags)
    result.assert_outcomes(skipped=3, failed=1, xfailed=2)
    result.stdout.fnmatch_lines(["The check: buchi.toml:7", "SKIPPED*buchi.toml*not today"])


def test_every_check_has_its_own_id_and_junit_name(project):
    checks = [
        *['model = "good.grph"\nname = "p"'] * 2,
        *['model = "bad.grph"\nname = "p"\nstart = "a"', 'model = "bad.grph"\nname = "p"\nstart = "spin"'],
    ]
    (project.path / "buchi.toml").write_text("".join(f"[[check]]\n{check}\n" for check in checks))
    result = project.runpytest_subprocess("--buchi", "--junitxml=r.xml")
    names = [case.get("name") for case in ElementTree.parse("r.xml").iter("testcase")]
    assert len(set(names)) == 4
    result.stdout.fnmatch_lines(["FAILED buchi.toml::bad.grph?p? *", "FAILED buchi.toml::bad.grph?p?-1 *"])
    result.stdout.fnmatch_lines(["The check: *, start=a", "The check: *, start=spin"])


def test_unused_it_loads_nothing(project):
    project.makepyfile(
        "import sys\ndef test_light():\n"
        "    assert {m for m in sys.modules if m.startswith('buchi')} == {'buchi', 'buchi.pytest_plugin'}"
    )
    project.runpytest_subprocess().assert_outcomes(passed=1)


def test_assertions():
    light = "models/traffic-light.hoa"
    assert buchi.assert_feasible(light, "G F green").lasso.cycle
    with pytest.raises(AssertionError, match=r"(?s)got violated.*Counterexample.*night"):
        buchi.assert_holds(light, "G(request -> F green)")
    with pytest.raises(AssertionError, match="got unknown"):
        buchi.assert_holds(light, "G !(green & cars)", max_states=1)
    with pytest.raises(AssertionError, match="got infeasible"):
        buchi.assert_feasible(light, "G green")
