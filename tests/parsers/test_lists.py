import pytest

import buchi


@pytest.mark.parametrize(
    ("text", "cycle"),
    [
        ("[1]\nx,[0]->[0]\ny,[1]->[2]\nx,[2]->[2]\n[2]\n", ["[2]"]),
        ("[1]\nx,[0]->[0]\ny,[1]->[2]\nx,[2]->[2]\n[0]\n", None),
        ("x,p->q\ny,q->q\nx,r->r\n", ["q"]),
        ("x,[1, 2]->[1, 2]\n[1, 2]\n", ["[1, 2]"]),
        ("s\n", None),
    ],
)
def test_ba(text, cycle, load_text):
    lasso = buchi.check(load_text(text, "m.ba")).lasso
    assert (lasso and [step.state for step in lasso.cycle]) == cycle


def test_a_ba_symbol_excludes_the_others(load_text):
    model = load_text("x,0->1\ny,1->0\n", "m.ba")
    assert buchi.check(model, ltl="G(x <-> !y) & G(x -> X y)").verdict == "holds"


@pytest.mark.parametrize("text", ["x,[0]->[1]\nx,[1]-", "x,[0]->[1", "x,0->", "0->1\n"])
def test_a_ba_line_that_is_cut_short(text, load_text):
    with pytest.raises(buchi.InputError, match=r"m.ba:\d:1: expected"):
        load_text(text, "m.ba")


@pytest.mark.parametrize(
    ("options", "cycle"),
    [
        ({}, ["b"]),
        ({"accepting": ["a"]}, None),
        ({"accepting": "a,c d", "start": "c d"}, ["c d"]),
        ({"accepting": []}, None),
    ],
)
def test_edge_list(options, cycle, load_text):
    lasso = buchi.check(load_text('# a comment\na b\nb b 2.5\n"c d" "c d"  # another\n', "m.grph", **options)).lasso
    assert (lasso and [step.state for step in lasso.cycle]) == cycle


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("a b\nc\n", {}, ":2:1: expected SOURCE TARGET"),
        ("a b -1\n", {}, "a weight"),
        ('a "b\n', {}, "never closed"),
        ("alpha b\n", {"start": "alpah"}, "did you mean 'alpha'"),
        ("a b\n", {"accepting": ["c"]}, "--accepting names 'c'"),
    ],
)
def test_edge_list_errors(text, options, cause, load_text):
    with pytest.raises(buchi.InputError, match=cause):
        load_text(text, "m.grph", **options)
