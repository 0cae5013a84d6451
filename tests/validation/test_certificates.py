"""Certificates of automata, products and robots: they pass when the verdict is right, and never when it is wrong."""

import gzip
import json
import random
import tracemalloc
from dataclasses import replace
from pathlib import Path

import pytest
import spot

import buchi
from buchi.base import spot_translation
from buchi.emptiness.decision import Decision
from buchi.kernel.vectors import Ids
from buchi.validation.differences import extend, spelled
from tests.oracles import FIN_LESS, LABELS, WITH_FIN, Sample, chain, random_formulas, random_sample

LIGHT, SAFE = "models/traffic-light.hoa", "G !(green & cars)"
# Two loops through one state: each breaks one pair of the condition, and together they break both.
STREETT = Sample(3, [0], [(0, "t", 1, {0}), (1, "t", 0, set()), (0, "t", 2, {2}), (2, "t", 0, set())], 4, "")
STREETT.condition = "(Fin(0) | Inf(1)) & (Fin(2) | Inf(3))"


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof.cert"


@pytest.fixture
def blind_search(monkeypatch):
    monkeypatch.setattr(Decision, "is_empty", lambda self: True)


def lines_of(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def save(path, lines):
    path.write_bytes(gzip.compress("".join(json.dumps(line) + "\n" for line in lines).encode(), 1))


def altered(lines, rng):
    lines = json.loads(json.dumps(lines))
    for _ in range(rng.randint(1, 3)):
        lists = [line[key] for line in lines for key in ("states", "numbers") if isinstance(line.get(key), list)]
        items = rng.choice([one for one in lists if one] or [[0]])
        at = rng.randrange(len(items))
        match rng.randrange(6):
            case 0:
                items[at] = rng.choice(items)
            case 1:
                rng.shuffle(items)
            case 2:
                items[:] = [items[at]] * len(items)
            case 3:  # one state fewer, with its number
                for one in lists[:2]:
                    del one[at : at + 1]
            case 4:
                lines.insert(rng.randrange(1, len(lines) + 1), rng.choice(lines))
            case _:
                about = {"numbering": rng.randrange(2), "number": rng.randrange(3), "without": [rng.randrange(4)]}
                lines += [{"finer": about}, {"numbers": rng.sample(range(len(items)), len(items))}]
    return lines


@pytest.mark.parametrize("kind", FIN_LESS + WITH_FIN)
def test_a_certificate_passes_just_for_empty_automata(kind, load_text, proof):
    rng, proven = random.Random(kind), 0
    for _ in range(25):
        sample = random_sample(rng, kind)
        model = load_text(sample.hoa)
        if not buchi.check(model, certificate=proof).empty:
            continue
        assert sample.in_spot().is_empty()
        assert buchi.validate(model, proof).proves == "empty"
        proven += 1
        lines = lines_of(proof)
        while sample.in_spot().is_empty() and len(sample.edges) < 40:
            marks = {mark for mark in range(sample.sets) if rng.random() < 0.5}
            edge = (rng.randrange(sample.states), rng.choice(list(LABELS)), rng.randrange(sample.states), marks)
            sample = replace(sample, edges=[*sample.edges, edge])
        if not sample.in_spot().is_empty():
            grown = load_text(sample.hoa)
            for _ in range(4):
                assert not buchi.validate(grown, proof)
                save(proof, altered(lines, rng))
    assert proven


@pytest.mark.parametrize("kind", FIN_LESS + WITH_FIN)
def test_a_search_that_misses_a_cycle_is_found_out(kind, load_text, proof, blind_search):
    """What is written then is the best forgery there is: all states, numbered by their components."""
    rng = random.Random(kind)
    for formula in random_formulas(1, 12):
        sample = random_sample(rng, kind)
        model, automaton = load_text(sample.hoa), sample.in_spot()
        for asked, is_empty in (
            ({}, automaton.is_empty()),
            ({"mission": formula}, not automaton.intersects(spot.translate(formula))),
        ):
            result = buchi.check(model, certificate=proof, **asked)
            assert (result.verdict != "error", buchi.validate(model, proof, **asked).valid) == (is_empty, is_empty)


def test_a_wrong_verdict_is_an_error_on_the_command_line(cli, proof, blind_search):
    question = (LIGHT, "--ltl", "G F green", "--certificate", proof)
    run = cli("check", *question, "--json")
    assert (run.code, run.row["empty"]) == (2, None)
    assert "cannot be proven" in run.row["error"]
    assert cli("validate", *question).code == 1


def test_fin_needs_its_finer_numberings(load_text, proof):
    model = load_text(STREETT.hoa)
    buchi.check(model, certificate=proof)
    lines = lines_of(proof)
    assert lines[4] == {"finer": {"numbering": 0, "number": 0, "without": [0, 2]}}
    save(proof, lines[:4])
    assert "lack a numbering without the marks 0, 2" in buchi.validate(model, proof).reason


def test_a_mark_under_both_fin_and_inf(load_text, proof):
    """Only the loop with both marks has mark 0, so the finer part without it must still be asked for that mark."""
    sample = Sample(1, [0], [(0, "t", 0, {0, 1}), (0, "t", 0, set())], 2, "(Fin(0) | Fin(1)) & Inf(0)")
    assert sample.in_spot().is_empty()
    assert buchi.check(model := load_text(sample.hoa), certificate=proof).verdict == "empty"
    assert buchi.validate(model, proof)


def test_many_rabin_pairs_need_one_numbering_each(load_text, proof):
    edges = [(0, "t", 0, {2 * pair, 2 * pair + 1}) for pair in range(30)]
    condition = " | ".join(f"Fin({2 * pair}) & Inf({2 * pair + 1})" for pair in range(30))
    model = load_text(Sample(1, [0], edges, 60, condition).hoa)
    buchi.check(model, certificate=proof)
    assert buchi.validate(model, proof)
    assert sum("finer" in line for line in lines_of(proof)) == 30


def test_it_is_judged_by_content(write, cli, proof):
    cli("check", LIGHT, "--ltl", SAFE, "--certificate", proof)
    retouched = write("other.hoa", "/* a remark */\n" + Path(LIGHT).read_text())
    assert cli("validate", retouched, "--ltl", "[] (!cars || !green)", "--certificate", proof).code == 0
    other = cli("validate", LIGHT, "--ltl", "G F green", "--certificate", proof, "--json")
    assert (other.code, other.row["valid"]) == (1, False)
    assert cli("validate", LIGHT, "--certificate", proof).code == 1


def test_another_translation_serves_but_a_smaller_automaton_does_not(proof, monkeypatch):
    asked = {"ltl": "G(green -> !cars)"}
    assert buchi.check(LIGHT, certificate=proof, **asked).verdict == "holds"
    with monkeypatch.context() as patch:
        translate = spot_translation._translate

        def renumbered(*arguments):
            text, *rest = translate(*arguments)
            return spot.split_edges(spot.complete(spot.automaton(text + "\n"))).to_str("hoa"), *rest

        patch.setattr(spot_translation, "_translate", renumbered)
        assert buchi.validate(LIGHT, proof, **asked)
    assert "another formula" in buchi.validate(LIGHT, proof, ltl="G(green -> !cars) & G F green").reason


def test_a_forged_automaton_of_the_property_does_not_pass(proof):
    buchi.check(LIGHT, ltl="G(green -> !cars) | G F green", certificate=proof)
    lines, head = lines_of(proof), 'HOA: v1 Start: 0 AP: 1 "green" Acceptance: 1 Inf(0) --BODY-- State: 0'
    whole = spot.translate("!G F green").to_str("hoa")
    for forged in (
        f"{head} --END--",
        f"{head} [t] 0 --END--\n{whole}",
        f"{whole.replace('--END--', '--ABORT--')}\n{head} --END--",
        f"{head} [t] 0&0 --END--",
        f"{head} [t] 16000000 --END--",
        *("", "\ud800", "HOA:", "true |"),
    ):
        states = [f"{state}|0" for state in range(6)]
        save(proof, [lines[0], {"proof": {"property_automaton": forged}}, {"states": states}, {"numbers": [0] * 6}])
        assert "another formula" in buchi.validate(LIGHT, proof, ltl="G F green").reason


def test_robots_states_go_by_their_names(proof):
    asked = {"mission": "G F dock & G F shelf & G !dock"}
    for mission in (asked["mission"], "F(dock & shelf)"):
        assert buchi.check("models/warehouse.yaml", mission=mission, certificate=proof).verdict == "infeasible"
        assert buchi.validate("models/warehouse.yaml", proof, mission=mission).proves == "infeasible"
    assert lines_of(proof)[2]["states"][0].startswith("1,1|")


def test_a_patrol_of_many_goals(write, proof):
    goals = {f"g{x}": f"{x},0" for x in range(24)}
    mission = " & ".join(f"G F {goal}" for goal in goals)

    def floor(row):
        text = f"type octile\nheight 1\nwidth 26\nmap\n{row}\n"
        return buchi.load(write("floor.map", text), start="0,0", labels=goals | {"g23": "25,0"})

    walled = floor("." * 24 + "@.")
    assert buchi.check(walled, mission=mission, certificate=proof).verdict == "infeasible"
    assert buchi.validate(walled, proof, mission=mission)
    assert not buchi.validate(floor("." * 26), proof, mission=mission)
    assert not buchi.validate(walled, proof, mission=mission.replace("G F g23", "G F g22"))


def test_never_claims_free_propositions_and_python_models(proof):
    for asked in ({"never": "models/collision.never"}, {"ltl": f"{SAFE} | G F other", "free": True}):
        assert buchi.check(LIGHT, certificate=proof, **asked).certificate == str(proof)
        assert buchi.validate(LIGHT, proof, **asked)

    def counter(top):
        return buchi.PythonModel([0], lambda n: [min(n + 1, top), 0], lambda n: ["high"] * (n > 5))

    assert buchi.check(counter(5), ltl="G !high", certificate=proof).verdict == "holds"
    assert buchi.validate(counter(5), proof, ltl="G !high").states == 6
    assert not buchi.validate(counter(6), proof, ltl="G !high")


def test_states_that_share_a_name_are_kept_apart(proof, blind_search):
    class Nameless(int):
        def __str__(self):
            return "same"

    def model(last):
        return buchi.PythonModel([Nameless(0)], lambda n: [Nameless(n + 1)] if n < 3 else last)

    buchi.check(model([]), certificate=proof)
    assert buchi.validate(model([]), proof)
    assert not buchi.validate(model([Nameless(0)]), proof)


def test_a_stream_has_a_proof_for_each_automaton(write, cli, proof):
    empty, full = STREETT.hoa, replace(STREETT, condition="t").hoa
    stream = write("stream.hoa", empty + full + chain(70_000, False))
    checked = cli("check", stream, "--certificate", proof, "--json").rows
    assert ["certificate" in row for row in checked] == [True, False, True]
    run = cli("validate", stream, "--certificate", proof, "--json")
    assert (run.code, [row["valid"] for row in run.rows]) == (1, [True, False, True])


def test_nothing_is_written_without_a_good_verdict_or_over_a_model(cli, proof, write):
    assert cli("check", LIGHT, "--certificate", proof).code == 1
    assert cli("check", LIGHT, "--ltl", SAFE, "--max-states", 1, "--certificate", proof).code == 3
    assert not proof.exists()
    model = write("automaton.txt", STREETT.hoa)
    assert cli("check", model, "--certificate", model).code == 2
    assert cli("check", model, LIGHT, "--certificate", proof).code == 2
    assert cli("validate", model, "--certificate", proof).code == 2


def test_damage_is_refused(load_text, proof):
    model = load_text(STREETT.hoa)
    buchi.check(model, certificate=proof)
    whole, lines = proof.read_bytes(), lines_of(proof)
    for content in [b"", b"HOA: v1", whole + b"more", *(whole[:length] for length in range(1, len(whole), 7))]:
        proof.write_bytes(content)
        assert not buchi.validate(model, proof)
    odd = [
        True,
        "1*99999999999999999999",
        "0*4000000000",
        "1 -2",
        "1**2",
        "-",
        "1  2",
        "é",
        None,
        -1,
        1 << 70,
        0.5,
        "x",
        [],
        [[]],
        [-1],
        [None],
        {},
    ]
    for at, line in enumerate(lines):
        for key in line.keys() - {"version"}:
            for value in odd:
                save(proof, [*lines[:at], line | {key: value}, *lines[at + 1 :]])
                assert not buchi.validate(model, proof) or (key, value) == ("proof", {})
    save(proof, [lines[0] | {"version": 2}, {"anything": "new"}])
    with pytest.raises(buchi.InputError, match="version 2, and this buchi reads version 1"):
        buchi.validate(model, proof)


def test_long_lists_of_numbers_are_spelled_as_differences():
    assert spelled(Ids([5, 6, 7, 7, 3]), 0, 5) == "5 1*2 0 -4"
    rng = random.Random(0)
    numbers, back = [rng.choice([0, 1, 2, 2**32 - 1]) for _ in range(500)], Ids()
    assert all(extend(back, spelled(Ids(numbers), start, start + 300), 500) for start in (0, 300))
    assert list(back) == numbers


def test_it_may_be_unpacked_and_saved_by_an_editor(load_text, proof):
    model = load_text(STREETT.hoa)
    buchi.check(model, certificate=proof)
    text = gzip.decompress(proof.read_bytes()).decode().replace("\n", "\r\n\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        proof.write_bytes(text.encode(encoding))
        assert buchi.validate(model, proof)


@pytest.mark.parametrize("line", [b"0" * 2000, b'{"numbers":[' + b"0," * 999 + b"0]}\n"], ids=["one line", "many"])
def test_a_huge_file_takes_little_memory(line, load_text, proof):
    model = load_text(STREETT.hoa)
    buchi.check(model, certificate=proof)
    proof.write_bytes(proof.read_bytes() + gzip.compress(line * 1000) * 25)
    tracemalloc.start()
    try:
        assert not buchi.validate(model, proof)
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("filler", "is_packed", "cause"),
    [
        (b"\n" * (1 << 20), True, "lines for its size"),
        (b" \r\n" * 1000, False, "limit of 1,000 blank lines"),
        (b'{"numbers":[]}\n' * (1 << 16), True, "lines for its size"),
        (b" " * (1 << 20) + b'{"numbers":[]}\n', True, "limit of 128 MiB and 300 times its size"),
    ],
    ids=["blank", "blank and unpacked", "empty lists", "padded"],
)
def test_a_file_of_padding_is_refused_at_a_limit(filler, is_packed, cause, load_text, proof):
    model = load_text(STREETT.hoa)
    buchi.check(model, certificate=proof)
    pack = gzip.compress if is_packed else bytes
    proof.write_bytes(pack(gzip.decompress(proof.read_bytes())) + pack(filler) * 200)
    judgement = buchi.validate(model, proof)
    assert not judgement
    assert cause in judgement.reason
