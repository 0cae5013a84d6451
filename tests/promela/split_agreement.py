"""Puts random formulas to generated programs: split and whole, reduced, audited and unreduced, and to Spin.

python -m tests.promela.split_agreement FIRST_SEED COUNT [spin]
"""

import random
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from buchi.automata.model import Question
from buchi.base import spot_formulas
from buchi.problems import cases
from buchi.promela.lower.claims import VALID_FORMULA
from tests.promela.agreement import generated, spin_verdicts
from tests.promela.oracle import audit, check, load

SHAPES = ("[] <> P", "<> [] P", "[] (P -> <> Q)", "<> P", "<> P", "[] P", "P U Q", "P V Q", "[] <> (P && <> Q)", "P")
SHAPES += ("([] <> P) -> ([] <> Q)", "([] <> P) -> ([] <> Q)", "(<> [] P) -> ([] <> Q)", "<> (P && [] Q)", "X P")


@contextmanager
def translating(is_split):
    """Split every formula as far as it goes, or none at all."""
    sizes = dict.fromkeys(("has_few_temporal_operators", "is_small"), lambda _: not is_split)
    with patch.object(cases, "spot_formulas", SimpleNamespace(**vars(spot_formulas) | sizes)):
        yield


def random_formula(rng, pieces, atoms):
    if pieces == 1:
        chosen = {letter: f"({rng.choice(atoms)})" for letter in "PQ"}
        return "".join(chosen.get(letter, letter) for letter in rng.choice(SHAPES))
    left = rng.randrange(1, pieces)
    operator = rng.choice(["&&", "&&", "&&", "||", "||", "->", "->", "->", "<->"])
    text = f"({random_formula(rng, left, atoms)}) {operator} ({random_formula(rng, pieces - left, atoms)})"
    return rng.choice(["{}"] * 9 + ["!({})", "[] ({})", "<> ({})"]).format(text)


def cyclic_program(rng):
    """Most of these never fail, so that the formula decides."""

    def statement():
        name, value = rng.choice("xy"), rng.randrange(3)
        plain = [f"{name} = {value}", f"{name} = ({name} + 1) % 3", f"{name} != {value}", "own = 1 - own", "own == 0"]
        return rng.choice([*plain * 6, f"atomic {{ {plain[1]}; {plain[0]} }}", "assert(x + y < 4)"])

    def process(number):
        options = ["; ".join(statement() for _ in range(rng.randint(1, 3))) for _ in range(rng.randint(1, 2))]
        label = rng.choice([""] * 11 + ["accept: "])
        return f"active proctype P{number}() {{ bit own; {statement()}; {label}do :: {' :: '.join(options)} od }}\n"

    return "byte x, y;\n" + "".join(map(process, range(rng.randint(1, 3))))


def sample(seed):
    """A program, and a question about it."""
    rng = random.Random(seed)
    text = "byte probe[2];\n" + (cyclic_program(rng) if seed % 3 else generated(seed).text)
    atoms = [f"{rng.choice('xy')} {rng.choice(['==', '!='])} {rng.randrange(3)}" for _ in range(4)]
    atoms += ["probe[x] == 0"] * (rng.random() < 0.15)
    kind = "mission" if rng.random() < 0.25 else "ltl"
    return text, {kind: random_formula(rng, rng.randint(2, 4), atoms), "fair": rng.random() < 0.3}


def compared(seed, folder=None):
    """Return what kind of answer the sample has. Raises if the judges differ; `check` replays every lasso."""
    text, asked = sample(seed)
    model = load(text)
    with translating(is_split=False):
        whole = check(model, reduce="none", **asked)
    with translating(is_split=True):
        split = [check(model, **asked), check(model, reduce="none", **asked), audit(model, **asked)]
    verdicts = {outcome.empty for outcome in split} - {None}
    assert len(verdicts) <= 1, [outcome.verdict for outcome in split]
    if whole.empty is None or not verdicts:
        return "too large"
    is_sound = "ltl" in asked and "probe" not in asked["ltl"] and "accept" not in text
    is_sound = is_sound and check(model, assertions=True).empty
    if verdicts != {whole.empty}:
        # The one difference that the manual allows: parts follow a run on which the formula is already met.
        assert whole.empty and "ltl" in asked and not is_sound, (whole.verdict, split[0].verdict)
        assert model.formula(Question(**asked)).can_be_met_early() or VALID_FORMULA in whole.warnings
        return "followed further"
    if folder and is_sound and not asked["fair"] and "X" not in asked["ltl"]:
        (by_spin,) = spin_verdicts(f"{text}ltl p {{ {asked['ltl']} }}\n", folder, ("-a",))
        assert by_spin in (None, whole.empty), f"Spin says {by_spin}"
        return whole.verdict + ", also by Spin" * (by_spin is not None)
    return whole.verdict


def main(first, count, with_spin=False):
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(first), int(first) + int(count)):
            try:
                tally[compared(seed, with_spin and Path(folder))] += 1
            except Exception as error:
                tally["faults"] += 1
                print(f"seed {seed}: {error!r}", *sample(seed), sep="\n", flush=True)
    print(f"{count} samples:", dict(sorted(tally.items())))
    return int(tally["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
