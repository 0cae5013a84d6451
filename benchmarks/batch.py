"""`buchi batch` beside a plain loop over Spot, and on ever more files."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Iterator

from benchmarks.harness import BUCHI, CORPUS, GENERATED, ROOT, in_turns, ratio, run, run_parts, table

SPOT = """
import pathlib, spot, sys
automata = (spot.automaton(str(path)) for path in pathlib.Path(sys.argv[1]).rglob("*.hoa"))
print(sum((a if a.is_existential() else spot.remove_alternation(a)).is_empty() for a in automata))
"""


def corpus() -> None:
    folder = CORPUS / "hoa"
    if not folder.exists():
        print(f"\n{folder} is missing; set BUCHI_CORPUS")
        return
    theirs, ours = in_turns([sys.executable, "-c", SPOT, folder], [BUCHI, "batch", "--json", folder], repeat=10)
    summary = json.loads(ours.output.splitlines()[-1])["summary"]
    assert summary["empty"] == int(theirs.output)
    row = [summary["results"], f"{theirs.seconds:.2f}", f"{ours.seconds:.2f}", ratio(theirs.seconds, ours.seconds)]
    table("Real automata, whole process", ["files", "Spot s", "buchi s", "ratio"], [row])


def many() -> None:
    def rows() -> Iterator[list[object]]:
        for count in (1000, 10_000, 50_000):
            folder = GENERATED / f"files-{count}"
            for number in range(0 if folder.exists() else count):
                (folder / str(number // 500)).mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / "models" / "traffic-light.hoa", folder / str(number // 500) / f"{number}.hoa")
            done = run(BUCHI, "batch", "--json", folder, repeat=3)
            assert done.output.count("\n") == count + 1
            yield [f"{count:,}", f"{done.seconds:.2f}", f"{1e6 * done.seconds / count:.0f}", f"{done.mebibytes:.0f}"]

    table("Many small files", ["files", "seconds", "µs per file", "MiB of the largest process"], rows())


def main() -> None:
    run_parts(corpus=corpus, many=many)
