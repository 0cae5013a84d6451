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
