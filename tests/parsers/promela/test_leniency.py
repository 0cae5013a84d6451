"""What Spin accepts without a word."""

import pytest

from tests.promela.oracle import Spin, check, load, needs_spin

SLOT = "typedef S { byte a = 3; byte b }\n"
MODELS = [
    (SLOT + "S g[2] = {1, 2}; init { S l[2] = 9; assert(g[0].a == 3 && l[1].b == 0) }", "ignored"),
    (SLOT + "typedef U { S s = 5 }; U u; init { assert(u.s.b == 5) }", "ignored"),
    ("byte n; */ init { n = 2 */ + 1\n */ n = n*/* c */2\n assert(n == 6) }", "closes no comment"),
    ("byte n; active proctype A() { n++; ltl p { [] (n < 2) }; n++ }", "no statement"),
    ("byte n; active proctype A() { L: ltl { [] (n < 3) }; n++; ltl q { <> n } n++ }", "no statement"),
    (
        "#define L __LINE__\n#ifdef __FILE__\ninit { printf(__FILE__); assert(L == 3)\n"
        "#line 90\nassert(L == 90) }\n#endif",
        "",
    ),
]


@needs_spin
@pytest.mark.parametrize(("text", "warning"), MODELS)
def test_the_verdict_is_spins(text, warning, tmp_path):
    model = load(text + "\n")
    assert check(model).empty == Spin(text + "\n", tmp_path).verify("-a").holds
    assert warning in "".join(model.warnings)
    assert bool(warning) == bool(model.warnings)


@pytest.mark.parametrize("extension", [".pr", ".prm", ".spin"])
def test_batch_finds_the_extensions(extension, cli, write, tmp_path):
    write("m" + extension, "init { assert(false) }")
    assert cli("batch", tmp_path, "--jobs", 1).code == 1
