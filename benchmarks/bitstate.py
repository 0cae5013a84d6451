"""`--bitstate` beside Spin's -DBITSTATE with a table of the same size, and a swarm beside an exact search."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.harness import BUCHI, CORPUS, ROOT, Run, ratio, run, run_parts, table

BEEM = CORPUS / "promela" / "beem"
CORRIDOR = ROOT / "models" / "promela" / "corridor.pml"
LOCK = ROOT / "benchmarks" / "lock.pml"
# Each has a model, its macros, a formula or none, how many states it has, and sizes of the table as powers of two bits.
SAFETY = (
    ("peterson.4", BEEM / "peterson.4.pm", (), "", 1_119_560, (19, 21, 22, 25)),
    ("szymanski.4", BEEM / "szymanski.4.pm", (), "", 2_313_863, (21, 23, 27)),
    ("corridor 4, 15", CORRIDOR, ("-DROBOTS=4", "-DLENGTH=15"), "", 10_579_091, (23, 28)),
    ("corridor 4, 28", CORRIDOR, ("-DROBOTS=4", "-DLENGTH=28"), "", 113_248_463, (25,)),
)
LIVENESS = (
    ("fischer.4", BEEM / "fischer.4.pm", (), "[] <> (!P_6@NCS || !P_1@try)", None, (21, 27)),
    ("peg_solitaire.4", BEEM / "peg_solitaire.4.pm", (), "[] (a[12] <= 1)", None, (27,)),
)
SPIN_DEPTH = 5_000_000


def checked(*words: object) -> tuple[dict[str, Any], Run]:
    whole = run(BUCHI, "check", "--json", *words)
    return json.loads(whole.output), whole


def beside_spin(title: str, cases: tuple[Any, ...]) -> None:
    """Reductions are off on both sides, so that a state means the same to both."""

    def rows() -> Iterator[list[object]]:
        for name, path, defines, formula, total, powers in cases:
            with tempfile.TemporaryDirectory() as folder:
                text = re.sub(r"(?m)^ltl .*", "", path.read_text()) + f"\nltl p {{ {formula} }}\n" * bool(formula)
                Path(folder, "m.pml").write_text(text)
                run("spin", *defines, "-o1", "-o2", "-o3", "-a", "m.pml", cwd=folder)
                switches = ["-DBITSTATE", "-DNOREDUCE", *["-DSAFETY"] * (not formula)]
                run("gcc", "-O2", "-w", *switches, "-o", "pan", "pan.c", cwd=folder)
                for power in powers:
                    pan = run(
                        f"{folder}/pan", "-n", f"-w{power}", f"-m{SPIN_DEPTH}", *["-a"] * bool(formula), cwd=folder
                    )
                    states = int(float(re.findall(r"(\S+) states, stored", pan.output)[0]))
                    rate = states / float(re.findall(r"elapsed time (\S+) seconds", pan.output)[0])
                    size = 2**power // 8
                    mine, whole = checked(f"{folder}/m.pml", *defines, "--reduce", "none", "--bitstate", f"{size}B")
                    assert mine["verdict"] == "unknown" and "errors: 0" in pan.output
                    my_rate = mine["states"] / mine["seconds"]
                    yield [
                        *(name, f"{size // 1024:,}", f"{states:,}", f"{mine['states']:,}"),
                        *(f"{mine['states'] / states:.3f}", f"{rate / 1e6:.1f}", f"{my_rate / 1e6:.1f}"),
                        *(ratio(my_rate, rate), f"{pan.mebibytes:.0f}", f"{whole.mebibytes:.0f}"),
                        *(f"{mine['coverage']:.3f}", f"{mine['states'] / total:.3f}" if total else ""),
                    ]

    counts, rates = ["Spin states", "buchi states", "ratio"], ["Spin M/s", "buchi M/s", "ratio"]
    table(title, ["model", "table KiB", *counts, *rates, "Spin MiB", "buchi MiB", "coverage", "true share"], rows())


def swarm() -> None:
    def rows() -> Iterator[list[object]]:
        for flags in ((), ("--bitstate", "128K"), ("--bitstate", "128K", "--swarm", "100")):
            result, whole = checked(LOCK, "--max-memory", "256M", *flags)
            cells = result["verdict"], f"{result['states']:,}", f"{whole.mebibytes:.0f}"
            yield [f"`{' '.join(flags)}`" if flags else "exact", *cells]

    table("A swarm where an exact search does not fit in 256 MiB", ["search", "verdict", "states", "MiB"], rows())


def main() -> None:
    run_parts(
        safety=lambda: beside_spin("Safety", SAFETY), liveness=lambda: beside_spin("Formulas", LIVENESS), swarm=swarm
    )
