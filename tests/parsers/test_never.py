import shutil
import subprocess

import pytest
import spot

import buchi
from tests.oracles import random_formulas


@pytest.fixture
def language(cli, write):
    return lambda text, name="claim.never": spot.automaton(cli("convert", write(name, text)).out)


@pytest.mark.parametrize("style", ["", "6", "c"])
def test_claims_that_spot_prints(style, language):
    for formula in [*random_formulas(3, 40), "0", "1"]:
        claim = spot.translate(formula, "Buchi", "state-based").to_str("spin", style)
        assert spot.are_equivalent(language(claim), spot.formula(formula)), claim


@pytest.mark.skipif(not shutil.which("spin"), reason="Spin is not installed")
@pytest.mark.parametrize(
    "formula", ["[]<>a", "<>a", "[]a", "a U b", "!([](a -> <>b))", "<>[]a && <>b", "a V (b U a)", "false"]
)
def test_claims_that_spin_prints(formula, language):
    claim = subprocess.run(["spin", "-f", formula], capture_output=True, text=True, check=True).stdout
    assert spot.are_equivalent(language(claim, "claim.pml"), spot.formula(formula))


@pytest.mark.parametrize(
    ("claim", "formula"),
    [
        (
            "never { /* ltl2ba */\nT0_init:\n if\n :: (1) -> goto T0_init\n :: (a) -> goto accept_all\n fi;\n"
            "accept_all:\n skip\n}",
            "F a",
        ),
        ("never { do :: true :: a -> break od; accept: do :: !b od }", "F(a & X G !b)"),
        ("never named { do :: a :: else -> break od b }", "a U (!a & X b)"),
        ("never { a; b; assert(a) }", "a & X b"),
        ("never{// note\n/**/od:x.if<-1;accept:do::b od}", '"x.if<-1" & X G b'),
        pytest.param("never { accept: do :: " + "(" * 50_000 + "a" + ")" * 50_000 + " od }", "G a", id="deep"),
        ("never { do :: assert(a) od }", "F !a"),
        ("never { accept_x: if :: (x[1] > 2 && !(y == z+1)) -> goto accept_x fi }", 'G("x[1] > 2" & !"y == z+1")'),
        ("#define p (a && b)\n#ifdef NOTES\nsome notes\n#endif\nnever { accept: do :: p od }", "G(a & b)"),
    ],
)
def test_other_claims(claim, formula, language):
    assert spot.are_equivalent(language(claim, "claim"), spot.formula(formula))


def test_blanks_in_a_comparison_do_not_matter(load_text, write):
    model = load_text('HOA: v1 Start: 0 AP: 1 "x > 1" Acceptance: 0 t --BODY-- State: 0 [0] 0 --END--')
    assert buchi.check(model, never=write("bad.never", "never { accept: do :: (x>1) od }")).verdict == "violated"


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ("never {\n a -> goto T1\n}", r":2:\d+: there is no label 'T1'"),
        ("never {\n x: a;\n x: b }", "defined twice"),
        ("never {\n if :: a", "cut short"),
        ("never {\n x = 1 }", r":2:\d+: unexpected '='"),
        ("never { break }", "outside any loop"),
        ("never { do :: a\n odb }", ":2:2: unexpected 'odb'"),
        ("never { a;\n b /* open }", ":2:4: unexpected '/'"),
        ("\n\n  never { L: -> b }", ":3:14: unexpected '->'"),
    ],
)
def test_errors(claim, cause, load_text):
    with pytest.raises(buchi.InputError, match=cause):
        load_text(claim, "claim.never")


def test_a_proposition_called_never_does_not_begin_a_claim(cli, write):
    claim = "never /* one */ { accept: do :: never /* two */ && a od }\n"
    assert [row["verdict"] for row in cli("check", write("m.never", claim * 2), "--json").rows] == ["nonempty"] * 2
