import itertools
import random

import pytest
import spot

import buchi
from tests.oracles import accepts_word

HEAD = 'HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Inf(0) '


def automaton(body, head=HEAD):
    return f"{head}--BODY-- {body} --END--\n"


@pytest.mark.parametrize(
    "text",
    [
        automaton("State: 0 1 0 {0} 1 1 State: 1 1 1 1 1"),
        automaton("State: [0 & !1] 0 {0} 0 1 State: [f] 1 {0} 1"),
        automaton("State: 0 [@x & !@y] 0 {0} [@y] 0", HEAD + "Alias: @x 0 Alias: @y @x & 1 "),
        automaton('State: 1 [!(0 | 1)] 0 {0} State: 0 "a /* name" [t] 1'),
        automaton("State: 0 /* a /* nested ] */ one */ [0 & 1] /**/ 0 {0} [0 & !1] 0"),
        automaton("State: 0 [0 & !0] 0 {0} [f] 0 {0} [t] 0"),
        automaton("State: 0 [(0 | 1) & !0 & !1] 0 {0}"),
        automaton("State: 0 [0] 0 State: 1 [!0] 1 {0}", HEAD + "Start: 1 "),
        automaton("State: 0 [0] 0 {0}", HEAD + 'tool: "x" "1" mine: 1 t "s" w properties: trans-acc acc-name: Buchi '),
        automaton("State: 0 [0] 0 {0} [!0] 0", 'HOA: v1 Start: 0 AP: 1 "a" Acceptance: 1 Fin(!0) '),
        automaton("State: 0 0 {0}", "HOA: v1 Start: 0 Acceptance: 1 Inf(0) "),
        automaton("State: 0 [0&!1&2&3] 0 {0}", r'HOA: v1 Start: 0 AP: 4 "U" "a b" "true" "q\"z" Acceptance: 1 Inf(0) '),
        automaton("State: 0 {0} [0] 0&1 [!0] 1 State: 1 [1] 1", 'HOA: v1 Start: 0 AP: 2 "a" "b" Acceptance: 1 Fin(0) '),
    ],
)
def test_the_language_is_the_one_that_spot_reads(text, load_text, cli, write):
    reference = spot.remove_alternation(spot.automaton(text))
    result = buchi.check(load_text(text))
    assert result.empty is reference.is_empty()
    assert result.empty or accepts_word(reference, result.lasso.word)
    for to in ("hoa", "never"):
        written = cli("convert", write("m.hoa", text), "--to", to).out
        if to == "hoa" or '"U"' not in text:
            assert spot.are_equivalent(spot.automaton(written), reference)
        assert buchi.check(load_text(written, f"back.{to}")).empty is result.empty


@pytest.mark.parametrize("target", ["0", "0&1"])
def test_an_alias_may_stand_before_the_propositions(target, load_text, cli, write):
    _known = spot.translate("b U (c & a)")  # Spot misreads such an alias while it knows the names in another order
    aliases, body = "Alias: @x 0 Alias: @y @x & 1 ", f"State: 0 [@x & !@y] {target} State: 1 [t] 1"
    head = 'AP: 2 "a" "b" Start: 0 Acceptance: 0 t '
    written = cli("convert", write("m.hoa", automaton(body, "HOA: v1 " + aliases + head)), "--to", "hoa").out
    assert spot.are_equivalent(spot.automaton(written), spot.translate("G(a & !b)"))


def accepted_from(rows, rejecting, prefix, cycle):
    """The states from which a very weak automaton, whose edges lead to no lower state, accepts this word."""
    word = prefix + cycle
    after = [*range(1, len(word)), len(prefix)]
    accepts = {}
    for state in reversed(range(len(rows))):
        accepts[state] = [state not in rejecting] * len(word)
        for _ in word:
            accepts[state] = [
                any(
                    label in (letter, "t") and all(accepts[to][after[at]] for to in ends) for label, ends in rows[state]
                )
                for at, letter in enumerate(word)
            ]
    return {state for state, places in accepts.items() if places[0]}


@pytest.mark.parametrize("seed", range(30))
def test_an_alternating_automaton_accepts_what_any_of_its_starts_does(seed, cli, write):
    draw = random.Random(seed)

    def some(lowest, most=2):
        return draw.sample(range(lowest, 5), draw.randint(1, min(most, 5 - lowest)))

    def joined(states):
        return "&".join(map(str, states))

    rows = [[(draw.choice(["0", "!0", "t"]), some(at)) for _ in range(draw.choice([0, 1, 2, 2]))] for at in range(5)]
    rows[0].append(("0", [3, 4]))
    rejecting, starts = set(some(0)), [some(0, 1 + (seed % 3 == 0)) for _ in range(draw.randint(1, 3))]
    body = " ".join(
        f"State: {state} {'{0}' * (state in rejecting)} " + " ".join(f"[{label}] {joined(to)}" for label, to in row)
        for state, row in enumerate(rows)
    )
    head = 'HOA: v1 AP: 1 "a" Acceptance: 1 Fin(0) ' + "".join(f"Start: {joined(start)} " for start in starts)
    run = cli("convert", write("m.hoa", automaton(body, head)), "--to", "hoa")
    plain = spot.automaton(run.out)
    for letters in itertools.product(["0", "!0"], repeat=4):
        prefix, cycle = letters[:2], letters[2:]
        word = "{}; {}; cycle{{{}; {}}}".format(*letters).replace("0", "a")
        accepting = accepted_from(rows, rejecting, prefix, cycle)
        assert accepts_word(plain, word) == any(accepting.issuperset(start) for start in starts), word


def test_a_bracket_in_a_comment_does_not_end_a_label(load_text):
    assert buchi.check(load_text(automaton("State: 0 [0 /* ] */ & 1] 0 [0 /* ] */ & !0] 0 {0}"))).empty is True


def test_no_initial_state_is_empty(load_text):
    assert buchi.check(load_text(automaton("State: 0 [t] 0", "HOA: v1 Acceptance: 0 t "))).empty is True
    assert buchi.check(load_text(automaton("", "HOA: v1 States: 0 Acceptance: 0 t "))).empty is True


def test_a_stream_outlives_aborts_and_errors(cli, write):
    full, none = automaton("State: 0 [t] 0 {0}"), automaton("State: 0 [t] 0")
    aborted = [f"{full[:end]} --ABORT--\n" for end, letter in enumerate(full) if letter == " "]
    path = write("s.hoa", full + "".join(aborted) + none + automaton("State: 0 [7] 0") + full)
    run = cli("check", "--json", path)
    assert [(row["index"], row["verdict"]) for row in run.rows] == list(
        enumerate(["nonempty", "empty", "error", "nonempty"])
    )
    assert run.code == 2
    assert buchi.check(buchi.load(path, index=1)).empty is True
    assert "several automata" in buchi.load(path).warnings[0]


def test_an_unknown_upper_case_header_warns(cli, write):
    run = cli("check", "--json", write("m.hoa", automaton("State: 0", HEAD + "Mine: 1 yours: 2 ")))
    assert run.row["verdict"] == "empty"
    assert "Mine:" in run.err
    assert "yours" not in run.err


def test_many_propositions_are_never_enumerated(load_text):
    names = " ".join(f'"p{number}"' for number in range(300))
    pairs = " | ".join(f"{number}&{number + 150}" for number in range(150))
    model = load_text(
        automaton(f"State: 0 [{pairs}] 0 {{0}}", f"HOA: v1 Start: 0 AP: 300 {names} Acceptance: 1 Inf(0) ")
    )
    assert buchi.check(model, mission="G(!p0 & p299)").verdict == "feasible"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (automaton("State: 0 [2] 0"), "proposition 2"),
        (automaton("State: 0 [t] 0 {1}"), "mark 1"),
        (automaton("State: 0 [@a] 0"), "alias @a is not defined"),
        (automaton("State: 0 State: 0"), "defined twice"),
        (automaton("State: 0 0 0 0"), "4 edges"),
        (automaton("State: 0 0 0 0 0 0"), "one edge for each letter"),
        (automaton("State: 0 [t] 0 0"), "no label"),
        (automaton("State: [t] 0 [t] 0"), "has a label"),
        (automaton("State: 0 [t] 3", HEAD + "States: 3 "), "declares only 3"),
        (automaton("State: 0 [t] 99999999999"), "larger than the limit"),
        (automaton("", "HOA: v2 "), "version v1"),
        (automaton("", "HOA: v1 "), "no `Acceptance:`"),
        (automaton("", 'HOA: v1 AP: 2 "a" '), "announces 2"),
        (automaton("", 'HOA: v1 AP: 2 "a" "a" '), "twice"),
        (automaton("", "HOA: v1 Acceptance: 1 Inf(1) "), "set 1"),
        (automaton("", "HOA: v1 Acceptance: 65 Inf(64) "), "limit is 64"),
        (automaton("", "HOA: v1 Acceptance: 64 Inf(!3) "), "limit is 64"),
        (
            automaton("State: 0 [0] 0&1 [!0] 0 {0} State: 1 [1] 1").replace("Inf", "Fin"),
            "Spot cannot remove the alternation",
        ),
        (automaton("/* /* */"), "comment is never closed"),
        (automaton("State: 0 [t] 0 {0}") + "junk", "expected 'HOA:'"),
    ],
)
def test_errors_have_a_place_and_a_cause(text, cause, cli, write):
    path = write("m.hoa", "\n\n" + text)
    error = cli("check", "--json", path).rows[-1]["error"]
    assert error.startswith((f"{path}:3:", f"{path}:4:"))
    assert cause in error


def test_no_part_of_a_file_passes_for_the_whole(load_text):
    text = automaton('State: 0 "s" [0 & !1] 0 {0} /* c */').rstrip()
    for end in range(len(text)):
        with pytest.raises(buchi.InputError):
            load_text(text[:end])


def test_a_stray_ampersand_among_states_is_an_error(load_text):
    with pytest.raises(buchi.InputError, match=":2: `&` must stand between two states"):
        load_text("HOA: v1 Start: 0 Acceptance: 1 Inf(0) --BODY--\nState: 0 [t] 0 & [t] 0 --END--")
