"""The reader for large bodies, on small ones cut into tiny pieces, beside the ordinary reader and Spot."""

import gzip
import hashlib
import os
import random

import pytest
import spot

import buchi
from buchi.automata.packed import PackedGraph
from buchi.base.errors import InputError, LimitReached, UsageError
from buchi.base.limits import Budget, Limits
from buchi.batch.jobs import RecordingDisk
from buchi.checking import formats
from buchi.kernel.files import is_plain, read_large
from buchi.parsers import hoa, source
from buchi.parsers.hoa import large
from buchi.parsers.source import LOCAL_DISK, ReadOptions, Source
from tests.oracles import random_sample

LABELS = ["0", "!0", "t", "f", "0&!0", "@a", "0 & !1", "(0 | 1) & !(0 & 1)", "(0 | 1) & !(1 & 1)", "!@a|1"]
GAPS = [" "] * 12 + ["\n"] * 6 + ["\t", " /* State: 0 [0] 1 */ ", '/* /* --END-- */ " \nState: 1 */']
CAPTIONS = ['"plain"', '"State: 0 [t] 0"', '"/*"', r'"a \" State: 1 \\"', '"--END--"']
DAMAGE = ["", "[", "]", "{", "}", '"', "/*", "/", "&", "State:", "--ABORT--", "--END--", "99", "@b", " 0", "7" * 11]


def automaton_text(rng):
    states = rng.randint(1, 12)
    numbers = rng.sample(range(rng.choice([states, states, 40, 700])), states)
    sets = rng.choice([2, 2, 60])

    def marks():
        return ["{", *(str(rng.randrange(sets)) for _ in range(rng.randrange(3))), "}"] * (rng.random() < 0.4)

    def label():
        return "[0 /* ] */]" if rng.random() < 0.002 else f"[{rng.choice(LABELS)}]"

    words = []
    for state in numbers[: rng.choice([states, states, states - 1])]:
        style = rng.choice(["edges", "edges", "state", "implicit"])
        words += ["State:", *[label()] * (style == "state"), str(state), *rng.sample(CAPTIONS, rng.random() < 0.3)]
        words += marks()
        for _ in range(4 if style == "implicit" else rng.randrange(4)):
            words += [*[label()] * (style == "edges"), str(rng.choice(numbers)), *marks()]
    count = rng.choice(["", f"States: {max(numbers) + 1}"])
    condition = rng.choice(["Inf(0) & Inf(1)", "Fin(!0) | Inf(1)"])
    header = f'HOA: v1 {count} Start: {numbers[0]} AP: 2 "a" "b" Alias: @a 0&1 Acceptance: {sets} {condition} --BODY--'
    return "".join(word + rng.choice(GAPS) for word in [header, *words, "--END--"])


def described(automaton):
    if isinstance(automaton, InputError):
        return str(automaton)
    graph, labels = automaton.compact, automaton.labels
    dead_ends = set(automaton.graph.dead_ends())
    states = [state for state in range(min(len(graph), 40)) if state in dead_ends]
    states += sorted(set(range(len(graph))) - dead_ends)
    rows = [(state, graph.edges_of(state), graph.marks_of(state)) for state in states]
    assert all(automaton.graph.edges_of(state) == row for state, row, _ in rows)
    texts = [labels.text(label) for label in range(len(labels))]
    return len(graph), graph.edge_count, rows, texts, automaton.captions, automaton.warnings


def read(text, name="x.hoa"):
    try:
        return list(hoa.read(Source(name, text.encode() if isinstance(text, str) else text), ReadOptions()))
    except InputError as error:
        return [error]


def read_file(path, disk=LOCAL_DISK):
    try:
        return list(formats.read_file(str(path), ReadOptions(), Budget(), disk))
    except InputError as error:
        return [error]


def ring(states):
    rows = "".join(f'State: {state} "s{state}"\n[0] {(state + 1) % states} {{0}}\n' for state in range(states))
    return f'HOA: v1\nStart: 0\nAP: 1 "a"\nAcceptance: 1 Inf(0)\n--BODY--\n{rows}--END--\n'


@pytest.fixture
def in_pieces(monkeypatch):
    def cut(piece_bytes, cores, margin_bytes=1000):
        monkeypatch.setattr(source, "_SLICED_BYTES", 0)
        monkeypatch.setattr(hoa, "EDGE_BYTES", 150)
        monkeypatch.setattr(large, "MARGIN_BYTES", margin_bytes)
        monkeypatch.setattr(hoa, "LARGE_BODY_BYTES", 0)
        monkeypatch.setattr(large, "PIECE_BYTES", piece_bytes)
        monkeypatch.setattr(large, "PIECES_FOR_A_CORE", 1 + piece_bytes % 4)
        monkeypatch.setattr(large, "usable_cores", lambda: cores)

    return cut


@pytest.mark.parametrize("count", [150, pytest.param(1500, marks=pytest.mark.slow)])
def test_same_automata_and_same_errors(count, in_pieces, monkeypatch):
    rng, packed, errors = random.Random(count), 0, 0
    for _ in range(count):
        text = "".join(automaton_text(rng) for _ in range(rng.choice([1, 1, 3])))
        for _ in range(rng.choice([0, 0, 1, 2])):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(DAMAGE) + text[at + rng.randrange(3) :]
        monkeypatch.undo()
        expected = list(map(described, read(text)))
        in_pieces(rng.choice([1, 30, 200]), rng.randint(1, 4))
        found = read(text)
        packed += any(isinstance(getattr(one, "compact", None), PackedGraph) for one in found)
        errors += any(isinstance(one, InputError) for one in found)
        assert list(map(described, found)) == expected, text
    assert packed > count / 2
    assert errors > count / 5


@pytest.mark.parametrize("count", [150, pytest.param(1500, marks=pytest.mark.slow)])
def test_a_file_in_slices_gives_the_same(count, in_pieces, monkeypatch, tmp_path):
    rng, path, sliced = random.Random(count + 1), tmp_path / "x.hoa", 0
    for _ in range(count):
        text = "".join(automaton_text(rng) for _ in range(rng.choice([1, 1, 1, 1, 2])))
        if rng.random() < 0.3:
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice([*DAMAGE, "\0", "\r", "é"]) + text[at + rng.randrange(3) :]
        path.write_bytes(text.encode())
        monkeypatch.undo()
        expected = list(map(described, read(text, str(path))))
        in_pieces(rng.choice([1, 30, 200]), rng.randint(1, 3), rng.choice([1, 5, 20, 1000, 1000]))
        with source.open_plain(str(path)) as file:
            sliced += hoa.read_in_slices(file, Budget()) is not None
        assert list(map(described, read_file(path))) == expected, text
    assert sliced > count / 4


@pytest.mark.parametrize(("name", "pack"), [("ring.hoa", bytes), ("ring.hoa.gz", gzip.compress)])
def test_a_file_of_the_real_size_is_read_in_pieces(name, pack, monkeypatch, write):
    size = max(hoa.LARGE_BODY_BYTES, source._SLICED_BYTES)
    text = ring(2000).replace("{0}", "{0}" + " " * (size // 2000))
    monkeypatch.setattr(hoa, "read_body", None)  # it must not be needed
    if pack is bytes:
        monkeypatch.setattr(source, "read_bytes", None)
    (found,) = read_file(write(name, pack(text.encode())))
    monkeypatch.undo()
    assert described(found) == described(*read(ring(2000)))


def test_the_text_of_a_large_file_is_not_held(in_pieces, monkeypatch, write):
    in_pieces(200, 2)
    monkeypatch.setattr(source, "read_bytes", None)  # it must not be needed
    result = buchi.check(write("ring.hoa", ring(300)))
    assert (result.empty, len(result.lasso.cycle)) == (False, 300)


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("s250", "é").encode("cp1252"),
        lambda text: text.replace("s250", "e\u0301").encode(),
        lambda text: text.encode() + b"\x1a",
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_a_large_file_that_is_not_plain_is_read_whole(save, in_pieces, tmp_path):
    (path := tmp_path / "ring.hoa").write_bytes(content := save(ring(300)))
    (expected,) = formats.read(Source(str(path), content), ReadOptions())
    in_pieces(200, 2)
    assert list(map(described, read_file(path))) == [described(expected)]


@pytest.mark.parametrize("change", [lambda text: text[:3000], lambda text: text.replace("{0}", "{ }"), str.lower])
def test_a_file_that_changes_while_it_is_read_is_read_again(change, in_pieces, monkeypatch, tmp_path):
    (path := tmp_path / "ring.hoa").write_text(ring(300))
    os.utime(path, (0, 0))
    expected, pread = list(map(described, read(change(ring(300)), str(path)))), os.pread

    def pread_as_it_changes(descriptor, count, offset):
        if offset > 4000 and not path.stat().st_mtime:
            path.write_text(change(ring(300)))
        return pread(descriptor, count, offset)

    in_pieces(200, 1)
    monkeypatch.setattr(os, "pread", pread_as_it_changes)
    assert list(map(described, read_file(path))) == expected


def test_a_large_file_keeps_to_limits_and_options_and_is_hashed(in_pieces, tmp_path):
    in_pieces(200, 2)
    (path := tmp_path / "ring.hoa").write_text(ring(300))
    with pytest.raises(LimitReached, match="memory limit"):
        list(formats.read_file(str(path), ReadOptions(), Budget(Limits(memory_bytes=1)), LOCAL_DISK))
    with pytest.raises(UsageError, match="--radius does not apply"):
        list(formats.read_file(str(path), ReadOptions(radius=1.0), Budget(), LOCAL_DISK))
    read_file(path, RecordingDisk(digests := {}))
    assert digests == {str(path): hashlib.sha256(path.read_bytes()).hexdigest()}


def test_edges_are_unpacked_when_their_kinds_no_longer_fit(in_pieces, monkeypatch):
    rows = [f"State: {state} [t] {(1 << 22) - 1 - state} {{{state % 60} {state // 60}}}" for state in range(3000)]
    text = f"HOA: v1 Start: 0 Acceptance: 60 Inf(0) --BODY-- {' '.join(rows)} --END--"
    (expected,) = read(text)
    in_pieces(2000, 2)
    monkeypatch.setattr(hoa, "read_body", None)  # it must not be needed
    (found,) = read(text)
    assert not isinstance(found.compact, PackedGraph)
    assert all(found.graph.edges_of(state) == expected.graph.edges_of(state) for state in range(3000))


def test_weights_stay_with_their_edges(in_pieces):
    in_pieces(1, 2)
    body = "State: 1 [t] 0 State: 0 [t] 1 [t] 0"
    (found,) = read(f'HOA: v1 Start: 0 Acceptance: 0 t buchi-weights: "2 3 4" --BODY-- {body} --END--')
    assert [edge[3] for state in (0, 1) for edge in found.graph.edges_of(state)] == [3, 4, 2]


@pytest.mark.parametrize("algorithm", ["couvreur", "ndfs", "tarjan", "owcty", "parallel", "emerson-lei"])
def test_searches_of_packed_graphs(algorithm, in_pieces, load_text):
    in_pieces(100, 2)
    rng = random.Random(algorithm)
    for _ in range(30):
        sample = random_sample(rng, "Rabin 1" if algorithm == "emerson-lei" else "generalized-Buchi 2", 40)
        model, reference = load_text(sample.hoa), sample.in_spot()
        assert isinstance(model.compact, PackedGraph)
        plain, beside = (buchi.check(model, algorithm=algorithm, **question) for question in ({}, {"ltl": "F G a"}))
        assert plain.empty is reference.is_empty()
        assert beside.empty is not reference.intersects(spot.translate("G F !a"))
        for result in (plain, beside):
            if not result.empty:
                sample.assert_run(result.lasso)


def test_a_large_file_is_read_whole_or_not_at_all(tmp_path):
    content = random.Random(1).randbytes(3_000_001)
    (tmp_path / "large").write_bytes(content)
    with open(tmp_path / "large", "rb") as file:
        assert read_large(file.fileno(), len(content)) == content
        assert read_large(file.fileno(), len(content) + 1) is None
        assert read_large(file.fileno(), len(content) - 1) is None


@pytest.mark.parametrize("size", [19, 200_003])
def test_one_odd_byte_anywhere_makes_a_text_not_plain(size):
    plain = (bytes(set(range(1, 128)) - {13}) * size)[:size]
    assert is_plain(plain)
    for at in {*range(19), size // 2 - 1, size // 2, size - 2, size - 1}:
        for odd in (b"\0", b"\r", b"\x80", b"\x8d", b"\xff"):
            assert not is_plain(plain[:at] + odd + plain[at + 1 :])


@pytest.mark.parametrize("follower", ["", " ", "{0}", "/**/", ":", "/", "é", "ú"])
def test_numbers_of_every_length(follower, in_pieces, monkeypatch):
    """A piece reads up to seven digits in one step, and the others one by one."""
    numbers = ["9081726"[:digits].zfill(width) for digits in range(1, 7) for width in range(digits, 12)]
    head = 'HOA: v1 Start: 0 AP: 1 "a" Acceptance: 1 Inf(0) --BODY-- State: 0 [0] '
    texts = [head + number + follower + end for number in [*numbers, "1234567", "12345678"] for end in ("--END--", "")]

    def edges(text):
        (found,) = read(text)
        return str(found) if isinstance(found, InputError) else found.compact.edges_of(0)

    expected = list(map(edges, texts))
    in_pieces(200, 1)
    assert list(map(edges, texts)) == expected
