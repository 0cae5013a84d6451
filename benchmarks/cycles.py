"""Johnson's algorithm beside igraph, and the two tables of Bíl and Šedý, 2022."""

from __future__ import annotations

import sys
from collections.abc import Iterator

import igraph

from benchmarks.harness import BUCHI, generated, ratio, run, run_parts, table, timed
from buchi.structure.cycles import ALGORITHMS, generators

SECONDS_ALLOWED = 5
NETWORKX = """
import signal, sys, networkx
signal.alarm(int(sys.argv[2]))
print(sum(1 for _ in networkx.simple_cycles(networkx.read_edgelist(sys.argv[1], create_using=networkx.DiGraph))))
"""


def beside_igraph() -> None:
    graph = igraph.Graph.Full(10, directed=True, loops=True)
    theirs, count = timed(lambda: len(graph.simple_cycles()), repeat=3)
    ours = run(BUCHI, "cycles", "--complete", 10, "--count", repeat=5)
    assert int(ours.output) == count
    row = [f"{count:,}", f"{theirs:.2f}", f"{ours.seconds:.2f}", ratio(theirs, ours.seconds)]
    table(
        "The complete graph of 10 states", ["cycles", "igraph s, in process", "buchi s, whole process", "ratio"], [row]
    )


def compare(title: str, heading: str, graphs: Iterator[tuple[int, object]]) -> None:
    """Each cell is a whole process: seconds / MiB. An algorithm that runs out of time drops out."""
    still_in = dict.fromkeys(("networkx", *ALGORITHMS), True)

    def rows() -> Iterator[list[object]]:
        for size, automaton in graphs:
            graph = automaton.graph
            lines = [f"{state} {edge[0]}\n" for state in range(len(graph)) for edge in graph.edges_of(state)]
            path, cells, counts = generated(f"{automaton.source}-{size}.grph", lines.copy), [], set()
            for name in still_in:
                ours = [BUCHI, "cycles", path, "--count", "--algorithm", name, "--timeout", SECONDS_ALLOWED]
                theirs = [sys.executable, "-c", NETWORKX, path, SECONDS_ALLOWED]
                done = still_in[name] and run(*(theirs if name == "networkx" else ours))
                still_in[name] = done and done.code == 0
                cells.append(
                    ""
                    if not done
                    else f"{done.seconds:.2f} / {done.mebibytes:.0f}"
                    if done.code == 0
                    else f"> {SECONDS_ALLOWED}"
                )
                counts |= {int(done.output)} if still_in[name] else set()
            (count,) = counts
            yield [size, f"{count:,}", *cells]

    table(f"{title}: seconds / MiB", [heading, "cycles", *still_in], rows())


def complete() -> None:
    compare("Complete graphs", "states", ((size, generators.complete(size)) for size in range(1, 12)))


def multicycle() -> None:
    graphs = ((200 + extra, generators.multicycle(200, extra, seed=0)) for extra in range(0, 51, 5))
    compare("Multi-cycle graphs of 200 states", "edges", graphs)


def main() -> None:
    run_parts(igraph=beside_igraph, complete=complete, multicycle=multicycle)
