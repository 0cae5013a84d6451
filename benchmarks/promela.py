"""`buchi check` beside Spin: from file to verdict, in the search alone, and in memory."""

from __future__ import annotations

import json
import re
import tempfile
from collections.abc import Iterator
from math import inf
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import buchi
from benchmarks.harness import BUCHI, CORPUS, ROOT, ratio, run, run_parts, table, timed
from buchi.automata.model import Question
from buchi.base.limits import Budget
from buchi.promela import problem

BEEM = CORPUS / "promela" / "beem"
MODELS = ROOT / "models" / "promela"
# Every model of the corpus with over half a million states, and a property that holds in it.
PROPERTIES = {
    "at.3": "([] <> P_1@p13) -> ([] <> P_1@p5)",
    "bopdp.3": "([] <> Calc@calc_running) -> ([] <> Calc@calc_data)",
    "brp.3": "[] <> (!Sender@success || !L@got_msg)",
    "extinction.1": "([] <> Node_1@tok_msg) -> ([] <> Node_1@l2)",
    "extinction.2": "([] <> Node_1@ldr_msg) -> ([] <> Node_1@start)",
    "fischer.4": "[] <> (!P_6@NCS || !P_1@try)",
    "krebs.2": "([] <> krebs_1@fumarat) -> ([] <> krebs_1@citrat)",
    "mcs.3": "([] <> P_3@p4) -> ([] <> P_3@NCS)",
    "peg_solitaire.4": "[] (a[12] <= 1)",
    "peterson.4": "([] <> P_0@CS) -> ([] <> P_0@wait)",
    "szymanski.3": "([] <> P_0@CS) -> ([] <> P_0@NCS)",
    "szymanski.4": "([] <> P_1@CS) -> ([] <> P_1@p2)",
}
# The models of benchmarks/protocols: the size N, and a formula that holds or else none, for a safety check.
PROTOCOLS = (
    ("election", 15, ""),
    ("pipeline", 100, ""),
    ("window", 6, ""),
    ("commit", 10, ""),
    ("token", 30, ""),
    ("server", 7, ""),
    ("echo", 5, ""),
    ("workers", 3, ""),
    ("mutex", 3, ""),
    ("philosophers", 12, ""),
    ("commit", 9, "[] (committed > 0 -> <> (committed == 0))"),
    ("server", 6, "[] (inside <= 1)"),
)
UNREDUCED = ("at.3", "fischer.4", "peterson.4", "szymanski.3", "szymanski.4")
OPTIMISED = ("peterson.4", "szymanski.4", "rushhour.4")
WITH_CHANNELS = (("philosophers", 12), ("server", 6), ("commit", 8), ("window", 5))
CORRIDORS = ((4, 8), (4, 15), (4, 28))
REPEATS = 3
LARGEST_FOR_SPIN = 30_000_000


class Measured(NamedTuple):
    seconds: float
    search_seconds: float
    states: int
    mebibytes: float


def spin(
    path: Path,
    formula: str = "",
    reduce: bool = True,
    defines: tuple[str, ...] = (),
    fair: bool = False,
    ends: bool = True,
    repeat: int = 1,
) -> Measured:
    """Generate, compile and run the verifier. Its stack is just as deep as a run before it showed to be needed."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.pml").write_text(path.read_text() + f"\nltl p {{ {formula} }}\n" * bool(formula))
        switches = [*["-DNOREDUCE"] * (not reduce), *["-DSAFETY", "-DNOCLAIM"] * (not formula)]
        switches += ["-DVECTORSZ=4096"] * (path.stem in ("pipeline", "token"))  # pan stops and asks for it otherwise
        switches += ["-DNFAIR=5"] * fair
        steps = [
            run("spin", *defines, *["-o1", "-o2", "-o3"] * (not reduce), "-a", "m.pml", cwd=folder),
            run("gcc", "-O2", "-w", *switches, "-o", "pan", "pan.c", cwd=folder),
        ]
        verifier = [f"{folder}/pan", "-n", *["-a"] * bool(formula), *["-f"] * fair, *["-E"] * (not ends)]
        depth = int(re.findall(r"depth reached (\d+)", run(*verifier, "-m30000000", cwd=folder).output)[0])
        search = run(*verifier, f"-m{max(depth + 10, 10_000)}", cwd=folder, repeat=repeat)
    assert "errors: 0" in search.output and "too small" not in search.output, search.output
    states = float(re.findall(r"(\S+) states, stored", search.output)[0])
    search_seconds = float(re.findall(r"elapsed time (\S+) seconds", search.output)[0])
    return Measured(sum(step.seconds for step in [*steps, search]), search_seconds, int(states), search.mebibytes)


def ours(path: Path, *flags: str) -> Measured:
    whole = run(BUCHI, "check", "--json", path, *flags)
    result = json.loads(whole.output)
    assert result["verdict"] == "holds", result
    return Measured(whole.seconds, result["seconds"], result["states"], whole.mebibytes)


def compared(theirs: float, mine: float) -> list[str]:
    return [f"{theirs:.2f}", f"{mine:.2f}", ratio(theirs, mine)]


def small() -> None:
    def rows() -> Iterator[list[object]]:
        for name, formula in (("alternating-bit", ""), ("corridor", "[] (crossing[0] == 0 || crossing[1] == 0)")):
            with tempfile.NamedTemporaryFile("w", suffix=".pml") as plain:
                plain.write(re.sub(r"(?m)^ltl .*", "", (MODELS / f"{name}.pml").read_text()))
                plain.flush()
                theirs, mine = (
                    spin(Path(plain.name), formula),
                    ours(Path(plain.name), *["--ltl", formula] * bool(formula)),
                )
            yield [name, "LTL" if formula else "safety", *compared(theirs.seconds, mine.seconds)]

    table("Small models, file to verdict", ["model", "question", "Spin s", "buchi s", "ratio"], rows())


def ltl() -> None:
    def rows() -> Iterator[list[object]]:
        wholes, searches = [], []
        for name, formula in PROPERTIES.items():
            theirs, mine = spin(BEEM / f"{name}.pm", formula), ours(BEEM / f"{name}.pm", "--ltl", formula)
            wholes.append(theirs.seconds / mine.seconds)
            searches.append(theirs.search_seconds / mine.search_seconds)
            yield [
                *(name, f"{theirs.states:,}", f"{mine.states:,}", *compared(theirs.seconds, mine.seconds)),
                *compared(theirs.search_seconds, mine.search_seconds),
                *(f"{theirs.mebibytes:.0f}", f"{mine.mebibytes:.0f}"),
            ]
        means = [ratio(geometric_mean(ratios), 1) for ratios in (wholes, searches)]
        yield ["geometric mean", "", "", "", "", means[0], "", "", means[1], "", ""]

    whole, search = ["Spin s", "buchi s", "whole"], ["Spin search s", "buchi search s", "search"]
    headings = ["model", "Spin states", "buchi states", *whole, *search, "Spin MiB", "buchi MiB"]
    table("LTL properties that hold, default reductions on both sides", headings, rows())


def protocols() -> None:
    def rows() -> Iterator[list[object]]:
        wholes = []
        for name, size, formula in PROTOCOLS:
            path, define = ROOT / "benchmarks" / "protocols" / f"{name}.pml", f"-DN={size}"
            theirs = spin(path, formula, defines=(define,))
            mine = ours(path, define, *(["--ltl", formula] if formula else ["--safety"]))
            wholes.append(theirs.seconds / mine.seconds)
            yield [
                *(name, size, "LTL" if formula else "safety", f"{theirs.states:,}", f"{mine.states:,}"),
                *compared(theirs.seconds, mine.seconds),
                *(f"{theirs.search_seconds:.2f}", f"{mine.search_seconds:.2f}"),
            ]
        yield ["geometric mean", *[""] * 6, ratio(geometric_mean(wholes), 1), "", ""]

    headings = ["model", "N", "question", "Spin states", "buchi states", "Spin s", "buchi s", "whole"]
    table("Protocols, default reductions on both sides", [*headings, "Spin search s", "buchi search s"], rows())


def held_out() -> None:
    """No change to buchi is made for the sake of these models' times, so that they show what to expect of a new one."""
    timed_elsewhere = {*PROPERTIES, *OPTIMISED}
    paths = [path for path in sorted(BEEM.glob("*.pm")) if path.stem not in timed_elsewhere]
    pairs = {path.stem: (spin(path, ends=False), ours(path, "--assertions")) for path in paths}

    def row(title: str, names: list[str]) -> list[object]:
        ratios = {name: pairs[name][0].seconds / pairs[name][1].seconds for name in names}
        least = min(names, key=ratios.__getitem__)
        means = [geometric_mean(pairs[name][tool].seconds for name in names) for tool in (0, 1)]
        return [
            title,
            len(names),
            *compared(*means),
            f"{ratio(ratios[least], 1)}, {least}",
            ratio(max(ratios.values()), 1),
        ]

    large = [name for name, (theirs, _) in pairs.items() if theirs.states > 100_000]
    rows = [row("all", list(pairs)), row("over 100,000 of Spin's states", large)]
    table("Held-out models, assertions", ["models", "number", "Spin s", "buchi s", "whole", "least", "most"], rows)


def fairness() -> None:
    def rows() -> Iterator[list[object]]:
        path, formula = ROOT / "benchmarks" / "protocols" / "election.pml", "<> [] (leaders == 1)"
        for size, has_timeout in ((12, False), (12, True)):
            defines = (f"-DN={size}", *["-DTIMEOUT"] * has_timeout)
            theirs = spin(path, formula, defines=defines, fair=True)
            mine = ours(path, *defines, "--ltl", formula, "--fair")
            counts = (f"{theirs.states:,}", f"{mine.states:,}")
            yield [size, "yes" if has_timeout else "no", *counts, *compared(theirs.seconds, mine.seconds)]

    headings = ["N", "uses `timeout`", "Spin states", "buchi states", "Spin s", "buchi s", "whole"]
    table("An election under weak fairness", headings, rows())


def patterns() -> None:
    def rows() -> Iterator[list[object]]:
        for name, define in (("dice", "-DN=5"), ("dice", "-DWANDERS"), ("relay", "-DN=40")):
            path = ROOT / "benchmarks" / "protocols" / f"{name}.pml"
            theirs, mine = spin(path, defines=(define,)), ours(path, define, "--safety")
            counts = (f"{theirs.states:,}", f"{mine.states:,}")
            yield [name, f"`{define}`", *counts, *compared(theirs.seconds, mine.seconds)]

    headings = ["model", "with", "Spin states", "buchi states", "Spin s", "buchi s", "whole"]
    table("Private loops and atomic stages", headings, rows())


def unreduced() -> None:
    def rows() -> Iterator[list[object]]:
        models = [(BEEM / f"{name}.pm", ()) for name in UNREDUCED]
        models += [
            (ROOT / "benchmarks" / "protocols" / f"{name}.pml", (f"-DN={size}",)) for name, size in WITH_CHANNELS
        ]
        for path, defines in models:
            flags = ("--safety", "--reduce", "none", *defines)
            theirs = spin(path, reduce=False, defines=defines, repeat=REPEATS)
            alone, both = (fastest(path, *flags, "--threads", threads) for threads in "12")
            assert theirs.states == alone.states == both.states
            yield [
                *(path.stem, f"{theirs.states:,}"),
                *(f"{one.states / one.search_seconds / 1e6:.1f}" for one in (theirs, alone, both)),
                *(ratio(theirs.search_seconds, alone.search_seconds), ratio(alone.search_seconds, both.search_seconds)),
                *(f"{theirs.mebibytes:.0f}", f"{both.mebibytes:.0f}"),
            ]

    rates = ["Spin", "buchi, one thread", "two threads", "one thread over Spin", "two over one"]
    table("Unreduced search, million states a second", ["model", "states", *rates, "Spin MiB", "buchi MiB"], rows())


def fastest(path: Path, *flags: str) -> Measured:
    return min((ours(path, *flags) for _ in range(REPEATS)), key=lambda one: one.search_seconds)


def yardstick() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run("gcc", "-O2", "-o", f"{folder}/yardstick", ROOT / "benchmarks" / "yardstick.c")
        printed = [run(f"{folder}/yardstick").output.split() for _ in range(REPEATS)]
    mine = fastest(BEEM / "peterson.4.pm", "--safety", "--reduce", "none", "--threads", "1")
    assert int(printed[0][0]) == mine.states
    least = min(float(seconds) for *_, seconds in printed)
    row = [f"{mine.states:,}", f"{least:.3f}", f"{mine.search_seconds:.3f}", ratio(mine.search_seconds, least)]
    table("peterson.4 beside code written for it, one thread", ["states", "by hand s", "buchi s", "slower by"], [row])


def scale() -> None:
    def rows() -> Iterator[list[object]]:
        path, flags = MODELS / "corridor.pml", ("--safety", "--reduce", "none")
        for robots, length in CORRIDORS:
            defines = (f"-DROBOTS={robots}", f"-DLENGTH={length}")
            mine = ours(path, *flags, *defines)
            theirs = spin(path, reduce=False, defines=defines) if mine.states < LARGEST_FOR_SPIN else None
            yield [
                *(robots, length, f"{mine.states:,}", f"{mine.seconds:.1f}", f"{mine.mebibytes:,.0f}"),
                f"{mine.mebibytes * 2**20 / mine.states:.0f}",
                *((f"{theirs.seconds:.1f}", f"{theirs.mebibytes:,.0f}") if theirs else ("not run", "")),
            ]

    headings = ["robots", "cells", "states", "buchi s", "buchi MiB", "bytes a state", "Spin s", "Spin MiB"]
    table("Scale: the corridor, unreduced", headings, rows())


def optimisation() -> None:
    def rows() -> Iterator[list[object]]:
        for name in OPTIMISED:
            model = buchi.load(BEEM / f"{name}.pm")
            posed = model.problem(Question(safety=True, reduce="none"), Budget())
            text = problem.module_text(posed._prepared.program, posed._reductions, None, False)
            row: list[object] = [name, text.count("\n")]
            for optimize, states_per_line in ((False, 1 << 40), (True, 1)):
                problem.STATES_PER_LINE = problem.SHORT_SEARCH = states_per_line
                compiling, _ = timed(lambda: problem.NativeCode(text, optimize), 3)  # noqa: B023
                searching = inf
                for _ in range(3):
                    searching = min(searching, buchi.check(model, safety=True, reduce="none", threads=1).seconds)
                row += [f"{compiling * 1000:.0f}", f"{(searching - compiling * optimize) * 1000:.0f}"]
            yield row

    headings = ["model", "lines", "plain: compile ms", "search ms", "optimised: compile ms", "search ms"]
    table("LLVM's optimisation, one thread", headings, rows())


def main() -> None:
    run_parts(
        small=small,
        ltl=ltl,
        protocols=protocols,
        held_out=held_out,
        fairness=fairness,
        patterns=patterns,
        unreduced=unreduced,
        yardstick=yardstick,
        scale=scale,
        optimisation=optimisation,
    )
