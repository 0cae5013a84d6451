"""The parallel search on two threads beside the best single-threaded one, on large empty products."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator

from benchmarks import automata
from benchmarks.harness import BUCHI, CORPUS, ROOT, ratio, run, run_parts, table
from benchmarks.workloads import MISSION, warehouse

SEQUENTIAL = ("couvreur", "ndfs", "tarjan")
BEEM = CORPUS / "promela" / "beem"
UNREDUCED = ["--reduce", "none"]
Cases = Iterator[tuple[str, list[object]]]


def patrol(size: int) -> list[object]:
    """The only door between one goal and the other two is wet."""
    floor, far = warehouse(size), size - 2
    places = {"a": f"1,{far}", "b": f"{far},1", "c": f"{far},{far}", "wet": floor.door}
    labels = [f"--label={name}={place}" for name, place in places.items()]
    return [floor.model.source, "--start=0,0", *labels, "--mission", MISSION]


def products() -> Cases:
    layered = automata.layered_system()
    yield "layered automaton, `G(a -> F b)`", [layered, "--ltl", "G(a -> F b)"]
    yield "layered automaton, `G F a -> G F b`", [layered, "--ltl", "G F a -> G F b"]
    yield "random automaton", [automata.random_automaton()]
    yield "random automaton, mission `G a`", [automata.random_automaton(), "--mission", "G a"]
    yield "deep automaton", [automata.deep_automaton()]
    yield "small components", [automata.many_components()]
    yield "warehouse of 2048 by 2048, a patrol that cannot be met", patrol(2048)


def programs() -> Cases:
    yield "corridor.pml, 5 robots, safety", [ROOT / "models/promela/corridor.pml", "-DROBOTS=5", "--safety", *UNREDUCED]
    for name, formula, *flags in (
        ("peterson.4", "[] !(P_0@CS && P_1@CS)"),
        ("peterson.4", "[] <> (P_0@CS || P_1@CS || P_2@CS || P_3@CS)"),
        ("szymanski.4", "[] <> (!P_0@CS || !P_1@NCS || !P_2@CS)"),
        ("peterson.4", "[] (P_0@wait -> <> P_0@CS)", "--fair"),
    ):
        if BEEM.exists():
            title = ", ".join([name, *(f"`{words}`" for words in (formula, *flags))]).replace("|", "\\|")
            yield title, [BEEM / f"{name}.pm", "--ltl", formula, *flags, *UNREDUCED]


def search(words: list[object], algorithm: str) -> dict[str, object]:
    """The result with the shortest search of three."""
    command = [BUCHI, "check", "--json", "--threads", 2, "--algorithm", algorithm, *words]
    return min((json.loads(run(*command).output) for _ in range(3)), key=lambda result: result["seconds"])


def compare(cases: Callable[[], Cases]) -> None:
    def rows() -> Iterator[list[object]]:
        for name, words in cases():
            best = min((search(words, algorithm) for algorithm in SEQUENTIAL), key=lambda result: result["seconds"])
            both = search(words, "parallel")
            assert best["empty"] is both["empty"] is True, name
            times = (f"{best['seconds']:.3f}", f"{both['seconds']:.3f}", ratio(best["seconds"], both["seconds"]))
            yield [name, f"{best['states']:,}", best["algorithm"], *times]

    table("Search alone", ["product", "states", "best sequential", "its s", "parallel s", "speed-up"], rows())


def main() -> None:
    run_parts(automata=lambda: compare(products), promela=lambda: compare(programs))
