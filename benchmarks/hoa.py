"""`buchi check` beside Spot, on large automata and on a small one."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator

from benchmarks import alphabets, automata
from benchmarks.harness import BUCHI, ROOT, in_turns, ratio, run, run_parts, table

SPOT = """
import spot, sys, time
automaton = spot.automaton(sys.argv[1])
bad = spot.translate(f"!({sys.argv[2]})") if sys.argv[2:] else None
started = time.perf_counter()
empty = not automaton.intersects(bad) if bad else automaton.is_empty()
print(empty, time.perf_counter() - started, flush=True)
"""
SPOT_PAIR = """
import spot, sys
model, bad = map(spot.automaton, sys.argv[1:])
print(not model.intersects(bad), flush=True)
"""
RESPONSE = "G(a -> F b)"


def large() -> None:
    def rows() -> Iterator[list[object]]:
        for name, path, formula in (
            ("random", automata.random_automaton(), []),
            ("deep", automata.deep_automaton(), []),
            ("small components", automata.many_components(), []),
            (f"product with `{RESPONSE}`", automata.layered_system(), [RESPONSE]),
        ):
            check = [BUCHI, "check", "--json", path, *["--ltl"] * len(formula), *formula]
            theirs, ours = in_turns([sys.executable, "-c", SPOT, path, *formula], check, repeat=2)
            (empty, search), result = theirs.output.split(), json.loads(ours.output)
            assert empty == str(result["empty"]) == "True"
            yield [
                *(name, f"{result['states']:,}", f"{path.stat().st_size / 1e6:.0f}"),
                *(f"{theirs.seconds:.2f}", f"{ours.seconds:.2f}", ratio(theirs.seconds, ours.seconds)),
                *(f"{float(search):.2f}", f"{result['seconds']:.3f}", ratio(float(search), result["seconds"])),
                *(f"{theirs.mebibytes:.0f}", f"{ours.mebibytes:.0f}"),
            ]

    whole, search = ["Spot s", "buchi s", "whole"], ["Spot search s", "buchi search s", "search"]
    table("Large automata", ["automaton", "states", "MB", *whole, *search, "Spot MiB", "buchi MiB"], rows())


def letters() -> None:
    def rows() -> Iterator[list[object]]:
        for pair in alphabets.pairs():
            theirs = run(sys.executable, "-c", SPOT_PAIR, *pair.spots, repeat=3)
            ours = run(BUCHI, "check", "--json", pair.ours[0], "--never", pair.ours[1], repeat=3)
            result = json.loads(ours.output)
            assert theirs.output.strip() == str(result["empty"]) == "True"
            yield [
                *(pair.name, f"{pair.letters:,}", f"{sum(path.stat().st_size for path in pair.ours) / 1e6:.1f}"),
                *(f"{theirs.seconds:.2f}", f"{ours.seconds:.2f}", ratio(theirs.seconds, ours.seconds)),
                *(f"{result['seconds']:.3f}", f"{theirs.mebibytes:.0f}", f"{ours.mebibytes:.0f}"),
            ]

    headings = ["labels", "letters", "MB", "Spot s", "buchi s", "whole", "buchi search s", "Spot MiB", "buchi MiB"]
    table("Products over large alphabets", headings, rows())


def small() -> None:
    path = ROOT / "models" / "traffic-light.hoa"
    theirs = run(sys.executable, "-c", f"import spot; spot.automaton({str(path)!r}).is_empty()", repeat=20)
    rows = []
    for output, flags in (("`--json`", ["--json"]), ("text", [])):
        ours = run(BUCHI, "check", *flags, path, repeat=20)
        times = (f"{theirs.seconds * 1000:.0f}", f"{ours.seconds * 1000:.0f}")
        rows.append([output, *times, f"{theirs.seconds / ours.seconds:.2f}x"])
    table("A small file, whole process", ["output", "Spot ms", "buchi ms", "ratio"], rows)


def main() -> None:
    run_parts(large=large, letters=letters, small=small)
