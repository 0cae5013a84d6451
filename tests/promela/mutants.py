"""Edit random programs, and compare the checks that reuse earlier work with fresh ones, question by question.

python -m tests.promela.mutants FIRST_SEED COUNT [digests | drifts]

With `digests` there are many more edits, and only those that keep a digest are searched, without any reduction.
With `drifts` the programs are small loops, whose earlier cycles no longer close after one lap.
"""

import random
import re
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.checking.answering import questions_for
from buchi.checking.files import check_file
from buchi.checking.notes import Notes
from buchi.checking.request import request_of
from buchi.parsers.source import Disk
from buchi.promela.reuse.identity import digest_of
from tests.promela.agreement import generated
from tests.promela.drifts import Drift
from tests.promela.oracle import load, replayed, satisfies

MUTANTS_OF_A_PROGRAM, MUTANTS_FOR_DIGESTS = 10, 40
MOST_STATES = 20_000
SETTINGS = (
    *[{}] * 3,
    *[{"fair": True}] * 2,
    *({"fairness": "strong"}, {"fairness": "choices"}, {"reduce": "none"}, {"coverage": True}, {"shortest": True}),
)
SWAPS = (
    *(("==", "!="), ("<", "<=", ">", ">="), ("+", "-"), ("&&", "||"), ("x", "y"), ("0", "1", "2"), ("byte", "bit")),
    *(("atomic", "d_step", ""), ("else", "true", "timeout"), ("?", "??"), ("!", "!!"), ("break", "skip")),
    *(("[]", "<>", "X"), ("U", "V", "W"), ("from", "to"), ("hidden", ""), ("len", "nfull"), ("run", "")),
)
LABELS = ("end_new:", "accept_new:", "progress_new:", "plain:")
PRINTS = ('printf("here\\n")', 'printf("%d\\n", x)', 'printf("%d\\n", 1 / x)', 'printf("%d\\n", _nr_pr)')
_TOKEN = re.compile(r'"[^"]*"|\w+|\[\]|<>|::|->|[=!<>]=|&&|\|\||\?\?|!!|\+\+|--|\s+|.')
_NAMES = re.compile(r"\b(x|y|flag|count|i|v|red|again|out|[PN]\d)\b")


class InMemory(Disk):
    def __init__(self, text):
        self.read = lambda path: text.encode()


def harmless(text, rng):
    """An edit that must cost no search."""
    if rng.random() < 0.5:
        return "/* A comment,\n   of two lines. */\n" + text.replace("; ", ";\n  ")
    renamed = _NAMES.sub(lambda name: f"{'zyxw'[ord(name[0][0]) % 4]}_{name[0]}", text)
    return renamed.replace('"%d\\n"', '"it is %d\\n"') + "ltl another { [] true }\n"


def mutated(text, rng):
    tokens = _TOKEN.findall(text)
    separators = [at for at, token in enumerate(tokens) if token in (";", "->", "::", "{", ":")]
    kind = rng.random()
    if kind < 0.4:
        for at in rng.sample(separators, rng.randint(1, 2)):
            tokens[at] += f" {rng.choice(PRINTS[:2] * 4 + PRINTS)};"
    elif kind < 0.5:
        tokens[rng.choice(separators)] += " " + rng.choice([*LABELS, "skip;", "x = 1;", "assert(x != 2);"])
    elif kind < 0.6:
        first = rng.randrange(len(separators) - 1)
        del tokens[separators[first] + 1 : separators[first + 1] + 1]
    else:
        at, others = rng.choice([(at, swap) for at, token in enumerate(tokens) for swap in SWAPS if token in swap])
        tokens[at] = rng.choice([other for other in others if other != tokens[at]])
    return "".join(tokens)


def renumbered(text, rng):
    """Another initial value, so that all statements keep their text."""
    at = rng.choice([found.start() for found in re.finditer(r"(?<== )\d[,;]", text)])
    return text[:at] + rng.choice("012") + text[at + 1 :]


def request_for(rng, program):
    """Ask for the properties of the model, or one of the other questions."""
    given = [*rng.choice(SETTINGS).items(), ("max_states", MOST_STATES), ("threads", 1)]
    kind = rng.random()
    if kind < 0.35:
        given.append((rng.choice(["safety", "safety", "assertions", "non_progress"]), True))
    elif kind < 0.45:
        given.append(("mission", ["<> (_nr_pr > 9)", "[] <> true"]))
    elif kind < 0.6:
        given += [(way, [program.formula()]) for way in rng.choices(["ltl", "mission"], k=4)]
    return request_of(given)


def outcomes(text, request, notes=None):
    return list(check_file("model.pml", request, Budget(request.limits), InMemory(text), notes))


def compare(text, request, notes, tally):
    """Return the outcomes that the notes give, each of which agrees with a check of its question alone."""
    found = outcomes(text, request, notes)
    if found[0].verdict == "error" and len(found) == 1:
        assert outcomes(text, request)[0].reason == found[0].reason
        return []
    model = load(text)
    questions = [question for asked in request.questions for question in questions_for(model, asked)]
    for outcome, question in zip(found, questions, strict=True):
        (fresh,) = outcomes(text, request._replace(questions=(question,)))
        tally[f"{outcome.verdict} by {outcome.reused or 'search'}"] += 1
        tally["stops"] += outcome.earlier_counterexample is not None
        if "unknown" in (fresh.verdict, outcome.verdict):
            continue
        assert (outcome.verdict, outcome.reason) == (fresh.verdict, fresh.reason), question
        assert (outcome.unreached, outcome.reductions_off) == (fresh.unreached, fresh.reductions_off)
        assert _sure(outcome.warnings) == _sure(fresh.warnings[len(model.warnings) * (outcome is not found[0]) :])
        if outcome.lasso:
            replay = replayed(model, question, outcome.as_json())
            assert replay.fault is None, (replay, question)
            assert not replay.formula or satisfies(replay) == (question.mission is not None)
    return found


def _sure(warnings):
    """Whether a broken promise is seen depends on how far a search goes."""
    return [warning for warning in warnings if "promises" not in warning]


def sample(seed, generator=generated):
    rng, program = random.Random(seed), generator(seed)
    more = [f"ltl q{at} {{ {rng.choice(['', '!', '[]', '<>', 'X'])} ({program.formula()}) }}\n" for at in range(2)]
    return rng, program.text + program.properties + "".join(more), request_for(rng, program)


def try_digests(seed, tally, mutants=MUTANTS_FOR_DIGESTS):
    rng, original, request = sample(seed)
    question = rng.choice(questions_for(load(original), request.questions[0]))
    unreduced = request._replace(questions=(replace(question, reduce="none"),))
    verdict = cache(lambda text: outcomes(text, unreduced)[0].verdict)
    first_with, text = {}, original
    while mutants:
        with suppress(InputError, UsageError):
            first = first_with.setdefault(digest_of(load(text).posed(question, Budget())), text)
            mutants -= 1
            tally.update({"mutants": 1, "with an earlier digest": first != text})
            if first != text and "unknown" not in (pair := (verdict(first), verdict(text))):
                assert pair[0] == pair[1], f"seed {seed}, {question}: {pair}\n{first}\nbecame\n{text}"
                tally[pair[0]] += 1
        if not first_with:
            return
        text = mutated(original, rng)


def try_seed(seed, tally, mutants=MUTANTS_OF_A_PROGRAM, generator=generated, mutate=mutated):
    rng, text, request = sample(seed, generator)
    edited, notes = text, Notes()
    try:
        first = compare(text, request, notes, tally)
        edited = harmless(text, rng) if all(one.ltl is one.mission is None for one in request.questions) else " " + text
        for before, after in zip(first, compare(edited, request, notes, tally), strict=False):
            assert after.reused == "verdict" or before.empty is None, before.property
            assert not before.lasso or len(after.lasso.prefix) == len(before.lasso.prefix), before.property
        while mutants and first:
            edited = mutate(text, rng)
            if compare(edited, request, notes, tally):
                tally["mutants"] += 1
                mutants -= 1
                text = edited if rng.random() < 0.3 else text
    except Exception as fault:
        raise AssertionError(f"seed {seed}, {request.questions[0]}: {fault!r}\n{text}\nbecame\n{edited}") from fault


try_drifts = partial(try_seed, generator=Drift, mutate=renumbered)


def main(first, count, test):
    tally = Counter()
    for seed in range(first, first + count):
        try:
            test(seed, tally)
        except AssertionError as fault:
            tally["faults"] += 1
            print(fault, flush=True)
    print(f"{count} programs:", dict(sorted(tally.items())))
    return int(tally["faults"] > 0)


if __name__ == "__main__":
    tests = {"digests": try_digests, "drifts": try_drifts}
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), tests.get(sys.argv[-1], try_seed)))
