"""Does each reader's cost grow in step with its input? A whole `buchi check` at one size and at ten times that."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import isqrt

from benchmarks import automata
from benchmarks.harness import BUCHI, generated, run, table


def lines(head: str, line: Callable[[int, int], str], tail: str = "") -> Callable[[int], list[str]]:
    """A chain of so many steps."""
    return lambda size: [head, *(line(state, state + 1) for state in range(size)), tail.replace("LAST", str(size))]


def grid(size: int) -> list[str]:
    side = isqrt(size)
    return [f"type octile\nheight {side}\nwidth {side}\nmap\n", *["." * side + "\n"] * side]


FORMATS = [
    ("ba", 100_000, lines("", lambda a, b: f"x,[{a}]->[{b}]\n")),
    ("grph", 100_000, lines("", lambda a, b: f"{a} {b}\n")),
    ("map", 100_000, grid),
    ("yaml", 10_000, lines("buchi: 1\nstart: 0\nedges:\n", lambda a, b: f"  - [{a}, {b}, 2]\n")),
    ("never", 20_000, lines("never {\n", lambda a, b: f"S{a}: if :: (p && !q) -> goto S{b} fi;\n", "SLAST: false }")),
]


def main() -> None:
    def rows() -> Iterator[list[object]]:
        files = [("hoa", 200_000, [automata.random_automaton(size) for size in (200_000, 2_000_000)])]
        for name, size, text in FORMATS:
            files.append(
                (name, size, [generated(f"read-{n}.{name}", lambda n=n, text=text: text(n)) for n in (size, 10 * size)])
            )
        for name, size, paths in files:
            runs = [run(BUCHI, "check", "--json", path, *["--start=0,0"] * (name == "map"), repeat=2) for path in paths]
            assert all(done.code in (0, 1) for done in runs)
            yield [name, f"{size:,}", *(f"{done.seconds:.2f} / {done.mebibytes:.0f}" for done in runs)]

    table("Seconds / MiB", ["format", "states", "that size", "ten times"], rows())
