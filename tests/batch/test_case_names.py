from xml.etree import ElementTree

from hypothesis import given
from hypothesis import strategies as st

from buchi.report.output import printable
from buchi.report.writers.case_names import Case, distinct_names
from tests.oracles import chain

CHECKS = [
    ('model = "a.pml"\ndefines = {N = 1}', "check [defines.N=1]", False),
    ('model = "a.pml"\ndefines = {N = 2}', "check [defines.N=2]", True),
    ('model = "a.pml"\ndefines = {N = 1}\nname = "alone"', "alone", False),
    ('model = "b.grph"\naccepting = ["x"]', "check [accepting=x]", False),
    ('model = "b.grph"\naccepting = ["y"]', "check [accepting=y]", True),
    ('model = "b.grph"', "check", True),
    ('model = "b.grph"\nexpect = "nonempty"', "check (2)", False),
    ('model = "b.grph"\nshortest = true\ntimeout = 60', "check [shortest, timeout=60]", True),
    ('model = "c.hoa"\nmission = "1"', "1 [mission=1]", False),
    ('model = "c.hoa"\nltl = "1"', "1 [ltl=1]", False),
    ('model = "d.hoa"', "check", True),
]


def cases_in(path):
    return sorted(
        (case.get("classname"), case.get("name"), len(case) > 0) for case in ElementTree.parse(path).iter("testcase")
    )


def test_checks_of_one_model_are_named_by_what_sets_them_apart(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("m/a.pml", "init { assert(N == 1) }\n")
    write("m/b.grph", "x y\ny y\n")
    write("m/c.hoa", chain(2, closed=True))
    write("m/d.hoa", chain(2, closed=True))
    write("m/buchi.toml", "".join(f"[[check]]\n{check}\n" for check, _, _ in CHECKS))
    cli("batch", "m", "--junit", "r.xml")
    assert cases_in("r.xml") == sorted(("m/" + check.split('"')[1], name, fails) for check, name, fails in CHECKS)


def test_one_formula_over_a_stream_of_automata(cli, write, tmp_path):
    model = write("a.hoa", chain(2, closed=True) + chain(2, closed=False))
    cli("batch", model, "--mission", "1", "--junit", tmp_path / "r.xml")
    assert cases_in(tmp_path / "r.xml") == [(model, "1", False), (model, "1 [index=1]", True)]


CASES = st.builds(
    Case,
    st.sampled_from(["a\x1b", "a\\x1b", "b"]),
    st.sampled_from(["p", "p (2)", "p [fair]", "p [index=1]", "\n", "\\n"]),
    st.sampled_from([(), ("fair",), ("fair", "start=1")]),
    st.integers(0, 2),
    st.integers(0, 1),
)


@given(st.lists(CASES, max_size=12, unique=True))
def test_names_are_distinct_kept_if_unique_and_independent_of_order(cases):
    names = distinct_names(cases)
    assert len({(printable(case.file), name) for case, name in zip(cases, names, strict=True)}) == len(cases)
    plain = [(printable(case.file), printable(case.name)) for case in cases]
    assert all(name == key[1] for key, name in zip(plain, names, strict=True) if plain.count(key) == 1)
    assert distinct_names(cases[::-1]) == names[::-1]
