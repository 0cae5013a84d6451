"""From saving a Promela model to its verdict; and many properties together, beside each on its own."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import perf_counter, sleep

from benchmarks.harness import BUCHI, CORPUS, ROOT, generated, ratio, run, run_parts, table

SAVES = 9
# Each formula gets a check of its own. They share only the process, so that starting Python counts once.
APART = """
import buchi, sys
model = buchi.load(sys.argv[1])
for line in open(sys.argv[2]):
    if line.strip() and not line.startswith("#"):
        print(buchi.check(model, ltl=line.strip()).verdict)
"""
EDITS = {
    "a comment": ("exclusion", lambda text, n: f"{text}/* {n} */\n", "verdict"),
    "code; the counterexample still runs": ("no_starvation", lambda text, n: f"byte x = {n}\n{text}", "counterexample"),
    "code; a new search": ("exclusion", lambda text, n: f"byte x = {n}\n{text}", None),
}


def watch() -> None:
    text = (ROOT / "models/promela/peterson.pml").read_text()

    def rows(command: str, folder: Path) -> Iterator[list[object]]:
        model, draft = folder / "model.pml", folder / "draft"
        for name, (claim, edited, reused) in EDITS.items():
            model.write_text(text)
            words, times = [BUCHI, command, model, "--claim", claim, "--json"], []
            with subprocess.Popen([*words, "--watch"], stdout=subprocess.PIPE, text=True) as watching:
                results = (row for row in map(json.loads, watching.stdout or ()) if "summary" not in row)
                verdict = next(results)["verdict"]
                for number in range(1, SAVES + 1):
                    sleep(0.3 + number / 777)  # out of step with the looks at the file
                    draft.write_text(edited(text, number))
                    started = perf_counter()
                    os.replace(draft, model)
                    row = next(results)
                    times.append(perf_counter() - started)
                    assert (row["verdict"], row.get("reused")) == (verdict, reused)
                watching.kill()
            fresh, warm = median(run(*words).seconds for _ in range(5)), median(times)
            yield [f"`{command}`", name, f"{1000 * fresh:.0f}", f"{1000 * warm:.0f}", ratio(fresh, warm)]

    with tempfile.TemporaryDirectory() as folder:
        found = (row for command in ("check", "batch") for row in rows(command, Path(folder)))
        table("From a save to the verdict", ["command", "edit", "fresh ms", "watch ms", "ratio"], found)


def _philosophers(count: int) -> Iterator[str]:
    """The formulas are about the forks, which the model has to keep track of anyway."""
    yield f"byte fork[{count}];\n"
    for at in range(count):
        first, second = sorted((at, (at + 1) % count))
        take = [f"atomic {{ fork[{fork}] == 0 -> fork[{fork}] = {at + 1} }}" for fork in (first, second)]
        yield f"active proctype P{at}() {{ do :: {take[0]}; {take[1]}; fork[{first}] = 0; fork[{second}] = 0 od }}\n"


def _counters(count: int) -> Iterator[str]:
    """A formula about one counter lets the search forget all others, and a graph with all has 50 ** count states."""
    for at in range(count):
        yield f"byte n{at}; active proctype P{at}() {{ do :: n{at} = (n{at} + 1) % 50 od }}\n"


def _cases() -> Iterator[tuple[str, Path, Path]]:
    def case(name: str, title: str, model: Iterator[str], formulas: list[str]) -> tuple[str, Path, Path]:
        listed = generated(f"editing-{name}.ltl", lambda: (f"{formula}\n" for formula in formulas))
        return title, generated(f"editing-{name}.pml", lambda: model), listed

    def held(fork: int) -> str:
        return f"[] (fork[{fork}] == {fork} -> (fork[{fork}] == {fork} W fork[{fork}] == 0))"

    for problem in ("2017-102", "2016-104"):
        if (CORPUS / f"rers/{problem}.pml").exists():
            yield f"RERS {problem}", CORPUS / f"rers/{problem}.pml", CORPUS / f"rers/{problem}.ltl"
    yield case("large", "12 philosophers", _philosophers(12), [held(fork) for fork in range(1, 9)])
    yield case("small", "4 philosophers", _philosophers(4), [*map(held, (1, 2, 3)), "[] <> (fork[1] == 1)"])
    one = ["[] (fork[0] < 20)", "[] (fork[0] == 0)", "[] (fork[1] == 0)"]
    yield case("one", "13 philosophers; one formula needs all states", _philosophers(13), one)
    alone = [formula for at in range(8) for formula in (f"[] (n{at} < 50)", f"[] <> (n{(at + 1) % 8} + n{at} == 0)")]
    yield case("alone", "8 counters; each formula reduces well alone", _counters(8), alone)


def together() -> None:
    def rows() -> Iterator[list[object]]:
        for title, model, formulas in _cases():
            repeat = 1 if title.startswith("RERS") else 3
            apart = run(sys.executable, "-c", APART, model, formulas, repeat=repeat)
            ours = run(BUCHI, "check", model, "--formulas", formulas, "--json", repeat=repeat)
            verdicts = [json.loads(line)["verdict"] for line in ours.output.splitlines()]
            assert verdicts == apart.output.split()
            times = [f"{apart.seconds:.2f}", f"{ours.seconds:.2f}", ratio(apart.seconds, ours.seconds)]
            yield [title, len(verdicts), *times, f"{apart.mebibytes:.0f}", f"{ours.mebibytes:.0f}"]

    headings = ["model", "formulas", "apart s", "together s", "ratio", "apart MiB", "together MiB"]
    table("Together and apart", headings, rows())


def main() -> None:
    run_parts(watch=watch, together=together)
