"""Alternating Büchi automata made nondeterministic, by the breakpoint construction.

Miyano and Hayashi, "Alternating Finite Automata on ω-Words", 1984. A state is the set of branches that are alive,
and the part of them that has not passed a mark since the last breakpoint. A run accepts if that part is emptied
again and again. With n states there may be 3^n such pairs.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from buchi.automata.acceptance import Acceptance, numbers
from buchi.automata.automaton import Automaton
from buchi.automata.circuit import FALSE, TRUE
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import LabelTable
from buchi.base.limits import Budget

Branches = frozenset[tuple[int, int]]
"""States, each with the place, among the acceptance sets, of the one that it waits for."""
Breakpoint = tuple[Branches, Branches]
"""The branches that are alive, and those of them that still owe a mark."""


class Alternating(NamedTuple):
    """A run starts in all states of one item of `initial`, and an edge leads to all of its targets."""

    initial: Sequence[Sequence[int]]
    edges: Mapping[int, Sequence[tuple[Sequence[int], int, int]]]
    """The targets, label and marks of the edges of each state."""
    labels: LabelTable
    acceptance: Acceptance


def remove_alternation(automaton: Alternating, source: str, budget: Budget) -> Automaton:
    """A Büchi automaton of the same language. The condition must be generalised Büchi."""
    starts: list[Breakpoint] = [(_waiting(states, 0), frozenset()) for states in automaton.initial]
    pairs = list(dict.fromkeys(starts))
    states = {pair: state for state, pair in enumerate(pairs)}
    builder, labels = GraphBuilder(), automaton.labels
    label_of: dict[int, int] = {}
    for state, pair in enumerate(pairs):
        budget.check(len(pairs))
        builder.mark_state(state, not pair[1])
        for target, guard in _successors(automaton, pair, budget).items():
            if target not in states:
                states[target] = len(pairs)
                pairs.append(target)
            if guard not in label_of:
                label_of[guard] = labels.add(guard)
            builder.add(state, states[target], label_of[guard], 0, 1)
    initial = [states[pair] for pair in starts]
    plain = Automaton(source, builder.build(len(pairs)), labels, Acceptance.generalized_buchi(1), initial)
    plain.captions = {
        state: "&".join(map(str, sorted({one for one, _ in alive}))) for (alive, _), state in states.items()
    }
    return plain


def _successors(automaton: Alternating, pair: Breakpoint, budget: Budget) -> dict[Breakpoint, int]:
    """Where one edge for each branch can lead, and under which formula of the circuit."""
    alive, owing = pair[0], pair[1] or pair[0]
    labels, awaited = automaton.labels, numbers(automaton.acceptance.inf_sets)
    chosen: dict[Breakpoint, int] = {(frozenset(), frozenset()): TRUE}
    for state, level in sorted(alive):
        extended: dict[Breakpoint, int] = {}
        for targets, label, marks in automaton.edges.get(state, ()):
            reached = level
            while reached < len(awaited) and marks >> awaited[reached] & 1:
                reached += 1
            is_paid = reached == len(awaited)
            branches = _waiting(targets, 0 if is_paid else reached)
            debts = branches if (state, level) in owing and not is_paid else frozenset()
            for (others, other_debts), so_far in chosen.items():
                budget.check()
                guard = labels.circuit.conjoin(so_far, labels.literal(label))
                if labels.assignment(guard) is not None:
                    key = (others | branches, other_debts | debts)
                    extended[key] = labels.circuit.disjoin(extended.get(key, FALSE), guard)
        chosen = extended
    return chosen


def _waiting(states: Iterable[int], level: int) -> Branches:
    return frozenset((state, level) for state in states)
