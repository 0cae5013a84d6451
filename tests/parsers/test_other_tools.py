"""Automata and formulas that come from other tools and from papers, and our output as Spot reads it."""

import itertools
import random

import pytest

import buchi
from buchi.automata.spelling import quote

spot = pytest.importorskip("spot")
FORMULAS = ["a U b", "G F a & G F b", "F G a | X b", "0"]


def accepts(edges, start, sets, letters, loop):
    """Solve the game on the word: the fixed point of a Büchi game, whose positions also count the sets."""
    places = set(itertools.product(range(len(edges)), range(len(letters)), range(sets)))

    def can_move(state, at, awaited, if_marked, otherwise):
        onward = at + 1 if at + 1 < len(letters) else loop
        for label, targets, marks in edges[state]:
            goal, following = (if_marked, (awaited + 1) % sets) if awaited in marks else (otherwise, awaited)
            if label in ("t", letters[at]) and all((target, onward, following) in goal for target in targets):
                return True
        return False

    while True:
        won = set()
        while (more := {place for place in places if can_move(*place, places, won)}) != won:
            won = more
        if won == places:
            return any(all((state, 0, 0) in won for state in states) for states in start)
        places = won


@pytest.mark.slow
def test_alternating_automata_accept_the_words_on_which_they_win(cli, write):
    rng, seen = random.Random(2), set()
    for _ in range(60):
        sets = rng.randint(1, 2)

        def some(count, least=1):
            return rng.sample(range(count), rng.randint(least, min(count, 2)))

        edges = [[(rng.choice(["t", "0", "!0"]), some(3), some(sets, 0)) for _ in range(3)] for _ in range(3)]
        start = [some(3) for _ in range(rng.randint(1, 2))]
        lines = ["HOA: v1", "States: 3", *("Start: " + "&".join(map(str, states)) for states in start), 'AP: 1 "a"']
        lines += [f"Acceptance: {sets} " + "&".join(f"Inf({n})" for n in range(sets)), "--BODY-- /* 7&8 /* [ */ */"]
        for state, row in enumerate(edges):
            lines.append(f'State: {state} "9&9"')
            lines += [f"[{a}] {' & '.join(map(str, to))} {{{' '.join(map(str, marks))}}}" for a, to, marks in row]
        run = cli("convert", write("m.hoa", "\n".join([*lines, "--END--"])))
        plain = spot.automaton(run.out)
        for _ in range(8):
            letters = rng.choices(["0", "!0"], k=rng.randint(1, 4))
            loop = rng.randrange(len(letters))
            spelled = [letter.replace("0", "a") for letter in letters]
            word = spot.parse_word(";".join([*spelled[:loop], "cycle{" + ";".join(spelled[loop:]) + "}"]))
            expected = accepts(edges, start, sets, letters, loop)
            assert plain.intersects(word.as_automaton()) == expected, lines
            seen.add((expected, "buchi removed" in run.err))
    assert {(True, True), (False, True)} <= seen


@pytest.mark.parametrize(("kind", "extension"), [("spin", ".never"), ("lbtt", ".lbtt"), ("spin", ""), ("lbtt", "")])
def test_streams(kind, extension, cli, write):
    automata = [spot.translate(formula, "Buchi", "state-based") for formula in FORMULAS]
    path = write("m" + extension, "\n".join(automaton.to_str(kind) for automaton in automata) + "\n")
    read = list(spot.automata(cli("convert", path).out))
    assert [spot.are_equivalent(*pair) for pair in zip(automata, read, strict=True)] == [True] * len(FORMULAS)
    third = cli("check", "--json", path).out.splitlines()[2]
    assert cli("validate", path, "--lasso", write("saved", third)).code == 0


@pytest.mark.parametrize(
    ("kind", "marks", "empty"), [("DRA", "+0", False), ("DRA", "+0 -0", True), ("DSA", "+0", True)]
)
def test_ltl2dstar(kind, marks, empty, cli, write):
    text = f'{kind} v2 explicit\nStates: 1\nAcceptance-Pairs: 1\nStart: 0\nAP: 1 "p"\n'
    text += f"---\nState: 0\nAcc-Sig: {marks}\n0\n0\n"
    assert cli("check", "--json", write("m", text)).row["empty"] is empty
    assert "m.dstar:" in cli("check", "--json", write("m.dstar", text[:-3])).row["error"]


def test_spot_and_buchi_read_our_claims_as_the_same_language(cli, write):
    rng = random.Random(3)
    pieces = [*'GFXUWRMVab1_.@é"\\()', "o", "xor", "True", "if", " + ", "*", " > ", "-", "[1]", " ", "&&"]
    for _ in range(150):
        names = list(dict.fromkeys("".join(rng.choices(pieces, k=rng.randint(1, 3))) for _ in range(9)))[:3]
        text = (
            f"HOA: v1\nStart: 0\nAP: 3 {' '.join(map(quote, names))}\nAcceptance: 1 Inf(0)\n--BODY--\n"
            "State: 0\n[0&!1 | 2] 1\nState: 1\n[!0] 0 {0}\n--END--\n"
        )
        _, claim, warning = cli("convert", write("m.hoa", text), "--to", "never")
        assert bool(warning) == any(map(str.isspace, names))
        assert warning or spot.are_equivalent(spot.automaton(claim), spot.automaton(text)), claim
        again = cli("convert", write("m.never", claim)).out
        assert spot.are_equivalent(spot.automaton(again), spot.automaton(text)), claim


def test_spot_reads_our_initial_states(cli, write):
    text = "HOA: v1\nStart: 1\nStart: 2\nAcceptance: 0 t\n--BODY--\nState: 0 [t] 0\nState: 1 [t] 0\nState: 2\n--END--\n"
    assert not spot.automaton(cli("convert", write("m.hoa", text)).out).is_empty()


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("m.yaml", "buchi: 1\nstates: {p: [a], q: [b]}\nedges: [[p, q], [q, p]]\nstart: p\n"),
        ("m.pml", "bit a = 1, b; active proctype P() { do :: d_step { a = !a; b = !b } od }"),
    ],
)
def test_pasted_formulas(name, model, cli, write):
    path, dash = write(name, model), "\N{EN DASH}"
    for formula in (f"G(“a” {dash}> ◊ “b”)", "□(a ⇒ ○ b) ∧ ¬⊥", "□◊\N{MATHEMATICAL ITALIC SMALL A}\u200b"):
        assert cli("check", path, "--ltl", formula).code == 0, formula
        saved = write("saved", cli("check", "--json", path, "--ltl", f"¬({formula})").out)
        assert cli("validate", path, "--lasso", saved, "--ltl", f"¬({formula})").code == 0
        assert cli("validate", path, "--lasso", saved, "--ltl", formula).code == 1
    with pytest.raises(buchi.InputError, match=r"U\+2603 SNOWMAN"):
        buchi.check(path, ltl="G a ☃ b")
    assert "SNOWMAN" in cli("validate", path, "--lasso", saved, "--ltl", "G a ☃ b").err


@pytest.mark.parametrize("marked", ["", "t", "st"])
def test_lbtt_with_several_initial_states(marked, cli, write):
    own, on_edge = "" if marked == "t" else " -1", " -1" * bool(marked)
    stream, expected = "", []
    for targets in itertools.product([None, 0, 1, 2], repeat=3):
        stream += f"3 0{marked}\n"
        for state, target in enumerate(targets):
            edge = f"0{on_edge} f\n" * (state == 2) if target is None else f"{target}{on_edge} ! p0\n"
            stream += f"{state} {int(state > 0)}{own}\n{edge}-1\n"
        alive = {1, 2}
        for _ in range(4):
            alive = {targets[state] for state in alive} - {None}
        expected.append(not alive)
    assert [row["empty"] for row in cli("check", "--json", write("m.lbtt", stream)).rows] == expected
