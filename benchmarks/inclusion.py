"""`check --spec` beside `spot.contains`, on the public pairs of the corpus. Both are whole processes."""

from __future__ import annotations

import gzip
import json
import sys
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import buchi
from benchmarks.harness import BUCHI, CORPUS, generated, ratio, run, table

LIMIT = 20
# Below this, Spot's time is mostly that of starting Python.
SLOW = 0.3
SPOT = "import spot, sys; print(spot.contains(spot.automaton(sys.argv[2]), spot.automaton(sys.argv[1])))"


class Pair(NamedTuple):
    name: str
    holds: bool | None
    algorithm: str
    ours: float | None
    theirs: float | None
    """Seconds, or None without a verdict."""


def _hoa(automaton: Any, symbols: list[str]) -> list[str]:
    """Spot does not read .ba, so it gets each symbol as a binary number, which is its quickest form."""
    bits = range(max((len(symbols) - 1).bit_length(), 1))
    cubes = {name: "&".join(f"{'!' * (not at >> bit & 1)}{bit}" for bit in bits) for at, name in enumerate(symbols)}
    graph = automaton.graph
    lines = [f"HOA: v1\nStates: {len(graph)}\n", *(f"Start: {state}\n" for state in automaton.initial)]
    lines += [f"AP: {len(bits)}", *(f' "b{bit}"' for bit in bits), "\nAcceptance: 1 Inf(0)\n--BODY--\n"]
    for state in range(len(graph)):
        lines.append(f"State: {state}{' {0}' * graph.marks_of(state)}\n")
        for target, label, _, _ in graph.edges_of(state):
            (symbol,) = automaton.labels.letter_of(label)
            lines.append(f"[{cubes[symbol]}] {target}\n")
    return [*lines, "--END--\n"]


def for_spot(model: Path, spec: Path) -> list[Path]:
    """The pair as plain HOA files. Writing them is not timed."""
    if ".ba" in model.suffixes:
        automata = [buchi.load(path) for path in (model, spec)]
        symbols = sorted({name for automaton in automata for name in automaton.labels.propositions})
        writers = [partial(_hoa, automaton, symbols) for automaton in automata]
    else:
        writers = [lambda path=path: [gzip.decompress(path.read_bytes()).decode()] for path in (model, spec)]
    names = [f"inclusion/{path.parent.name}-{path.name.partition('.')[0]}.hoa" for path in (model, spec)]
    return list(map(generated, names, writers))


def _measured(model: Path) -> Pair:
    spec = model.with_name(model.name.replace("-A", "-B"))
    ours = run(BUCHI, "check", model, "--spec", spec, "--free", "--json", "--timeout", LIMIT)
    theirs = run("timeout", "-s", "KILL", LIMIT, sys.executable, "-c", SPOT, *for_spot(model, spec))
    result, name = json.loads(ours.output), f"{model.parent.name}/{model.name.partition('-')[0]}"
    holds = result["empty"]
    if holds is not None and not theirs.code and str(holds) != theirs.output.strip():
        raise SystemExit(f"{name}: the verdicts differ")
    seconds = (None if holds is None else ours.seconds, None if theirs.code else theirs.seconds)
    return Pair(name, holds, result["algorithm"], *seconds)


def _total(title: str, pairs: list[Pair]) -> list[object]:
    """A pair without a verdict counts as the limit."""
    ours, theirs = sum(one.ours or LIMIT for one in pairs), sum(one.theirs or LIMIT for one in pairs)
    solved = sum(one.ours is not None for one in pairs), sum(one.theirs is not None for one in pairs)
    return [title, len(pairs), *solved, f"{ours:.2f} s", f"{theirs:.2f} s", ratio(theirs, ours)]


def _row(pair: Pair) -> list[object]:
    verdict = {True: "holds", False: "violated", None: "unknown"}[pair.holds]
    times = [f"over {LIMIT} s" if seconds is None else f"{seconds:.2f} s" for seconds in (pair.ours, pair.theirs)]
    return [pair.name, verdict, pair.algorithm, *times]


def main() -> None:
    pairs = [_measured(model) for model in sorted((CORPUS / "inclusion").glob("*/*-A.*"))]
    if not pairs:
        print(f"{CORPUS / 'inclusion'} has no pairs; BUCHI_CORPUS names the corpus")
        return
    slow = [one for one in pairs if (one.theirs or LIMIT) > SLOW]
    groups = {
        "all": pairs,
        f"Spot needs over {SLOW} s": slow,
        "of those, Spot decides": [one for one in slow if one.theirs],
        "the others": [one for one in pairs if one not in slow],
    }
    headings = ["pairs", "number", "buchi decides", "Spot decides", "buchi", "Spot", "speed-up"]
    table("Totals", headings, [_total(title, group) for title, group in groups.items() if group])
    headings = ["pair", "verdict", "by", "buchi", "Spot"]
    table(f"Where Spot needs over {SLOW} s", headings, map(_row, slow))
    lost = [one for one in pairs if (one.ours or LIMIT) > (one.theirs or LIMIT)]
    lost.sort(key=lambda one: (one.theirs or LIMIT) - (one.ours or LIMIT))
    table(f"Where buchi is slower: {len(lost)} pairs, the worst first", headings, map(_row, lost[:10]))
