"""Large automata for the benchmarks, as HOA. All are empty, so that a search must see everything."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from pathlib import Path

from benchmarks.harness import generated

CUBES = ["0&1", "0&!1", "!0&1", "!0&!1"]
_Row = Callable[[int, random.Random], list[tuple[str, int, str]]]


def _file(name: str, states: int, acceptance: str, row: _Row) -> Path:
    def pieces() -> Iterator[str]:
        rng = random.Random(1)
        yield f'HOA: v1\nStates: {states}\nStart: 0\nAP: 2 "a" "b"\nAcceptance: {acceptance}\n--BODY--\n'
        for state in range(states):
            yield f"State: {state}\n" + "".join(f"[{label}] {to}{marks}\n" for label, to, marks in row(state, rng))
        yield "--END--\n"

    return generated(f"{name}-{states}.hoa", pieces)


def random_automaton(states: int = 2_000_000) -> Path:
    """Four edges from each state. A quarter have mark 0, and none has mark 1."""

    def row(state: int, rng: random.Random) -> list[tuple[str, int, str]]:
        targets = [(state + 1) % states, *(rng.randrange(states) for _ in range(3))]
        rng.shuffle(targets)
        return [(cube, to, " {0}" * (rng.random() < 0.25)) for cube, to in zip(CUBES, targets, strict=True)]

    return _file("random", states, "2 Inf(0)&Inf(1)", row)


def deep_automaton(states: int = 5_000_000) -> Path:
    """One path, all accepting, that ends in a loop that is not."""
    last = states - 1
    return _file("deep", states, "1 Inf(0)", lambda state, _: [("t", min(state + 1, last), " {0}" * (state < last))])


def many_components(states: int = 2_000_000) -> Path:
    """Rings of four, joined by accepting edges that only lead on."""

    def row(state: int, rng: random.Random) -> list[tuple[str, int, str]]:
        ring = state - state % 4
        onward = [ring + 4 if state == ring else rng.randrange(ring + 4, states)] if ring + 4 < states else []
        return [("0", ring + (state + 1) % 4, ""), *(("!0", to, " {0}") for to in onward)]

    return _file("components", states, "1 Inf(0)", row)


def layered_system(states: int = 1_000_000, layers: int = 8) -> Path:
    """Every run goes round the layers in turn; `b` holds in layer 0 alone, and `a` at random."""

    def row(state: int, rng: random.Random) -> list[tuple[str, int, str]]:
        label = rng.choice(["0", "!0"]) + ("&!1" if state % layers else "&1")
        others = (rng.randrange(states // layers) * layers + (state + 1) % layers for _ in range(3))
        return [(label, to, "") for to in ((state + 1) % states, *others)]

    return _file("layered", states, "0 t", row)
