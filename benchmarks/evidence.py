"""What certificates and coverage cost, beside the check itself and beside Spot."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from functools import partial

import buchi
from benchmarks import automata
from benchmarks.harness import BUCHI, CORPUS, GENERATED, ROOT, run, run_parts, table, timed
from benchmarks.hoa import RESPONSE, SPOT

PROOF = GENERATED / "proof.cert"


def _automaton_row(name: str, path: object, formula: list[str], repeat: int) -> list[object]:
    question = [*["--ltl"] * len(formula), *formula, "--json"]
    theirs = run(sys.executable, "-c", SPOT, path, *formula)
    plain = run(BUCHI, "check", path, *question, repeat=repeat)
    writing = run(BUCHI, "check", path, *question, "--certificate", PROOF, repeat=repeat)
    validating = run(BUCHI, "validate", path, *question, "--certificate", PROOF, repeat=repeat)
    assert theirs.output.startswith("True")
    assert json.loads(validating.output)["valid"]
    whole = [f"{one.seconds:.2f}" for one in (plain, writing, validating, theirs)]
    row = [name, f"{json.loads(plain.output)['states']:,}", f"{PROOF.stat().st_size / 1e3:,.1f}", *whole]
    if formula:
        return row + [""] * 4
    model = buchi.load(str(path))
    search, written, validated = (
        timed(call, repeat)[0]
        for call in (
            partial(buchi.check, model),
            partial(buchi.check, model, certificate=PROOF),
            partial(buchi.validate, model, PROOF),
        )
    )
    return row + [f"{seconds:.2f}" for seconds in (search, written, validated, float(theirs.output.split()[1]))]


_HEADINGS = ["check", "check and write", "validate", "Spot"]
_COLUMNS = ["automaton", "states", "kB", *(f"{one} s" for one in _HEADINGS), *(f"{one}, read s" for one in _HEADINGS)]


def certificates() -> None:
    inputs = (("random", automata.random_automaton()), ("small components", automata.many_components()))
    table("Certificates of automata", _COLUMNS, (_automaton_row(name, path, [], 2) for name, path in inputs))


def product() -> None:
    path = automata.layered_system(200_000)
    table("The certificate of a product", _COLUMNS, [_automaton_row(f"product with `{RESPONSE}`", path, [RESPONSE], 1)])


def promela() -> None:
    def rows() -> Iterator[list[object]]:
        for name in ("mcs.4", "peterson.1"):
            model = buchi.load(CORPUS / "promela" / "beem" / f"{name}.pm")
            writing, _ = timed(partial(buchi.check, model, assertions=True, certificate=PROOF))
            validating, judgement = timed(partial(buchi.validate, model, PROOF, assertions=True))
            assert judgement.valid
            sizes = f"{judgement.states:,}", f"{PROOF.stat().st_size / 1e3:,.0f}"
            yield [name, *sizes, f"{writing:.2f}", f"{validating:.2f}", f"{judgement.states / validating:,.0f}"]

    table("Certificates of Promela", ["model", "states", "kB", "check and write s", "validate s", "states/s"], rows())


def coverage() -> None:
    def rows() -> Iterator[list[object]]:
        beem, protocols = CORPUS / "promela" / "beem", ROOT / "benchmarks" / "protocols"
        for path, defines, formula in (
            (beem / "peterson.4.pm", {}, None),
            (beem / "at.3.pm", {}, None),
            (protocols / "election.pml", {"N": 13}, None),
            (protocols / "election.pml", {"N": 13}, "[] (leaders <= 1)"),
            (protocols / "election.pml", {"N": 13}, "(leaders == 0) W (leaders == 1)"),
        ):
            check = partial(buchi.check, ltl=formula, assertions=not formula)
            model = buchi.load(path, defines=defines)
            # The two take turns, so that a slow spell of the machine meets both.
            pairs = [[timed(partial(check, model, coverage=wanted)) for wanted in (False, True)] for _ in range(5)]
            plain, covered = (min(pair[at][0] for pair in pairs) for at in (0, 1))
            result = pairs[0][1][1]
            assert result.unreached is not None
            name = path.stem + (f", `{formula}`" if formula else "")
            yield [name, f"{result.states:,}", f"{plain:.3f}", f"{covered:.3f}", f"{covered / plain - 1:+.0%}"]

    table("Coverage", ["model", "states", "check s", "with coverage s", "cost"], rows())


def main() -> None:
    run_parts(certificates=certificates, product=product, promela=promela, coverage=coverage)
