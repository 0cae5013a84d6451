"""The runs that an automaton of good runs rejects: as a lazy property or, from Spot, as a whole automaton."""

from __future__ import annotations

from buchi.automata.acceptance import Acceptance, numbers
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import LabelTable
from buchi.automata.model import Question
from buchi.automata.plain_hoa import plain_hoa
from buchi.base.limits import Budget
from buchi.space.complement import Complement
from buchi.space.monitor import Monitor
from buchi.space.properties import Property
from buchi.space.tabulation import trimmed

BUCHI = Acceptance.generalized_buchi(1)


def complement_for(
    spec: Automaton,
    question: Question,
    labels: LabelTable,
    model_acceptance: Acceptance,
    names: dict[str, str],
    budget: Budget,
) -> Property:
    """`names` gives the model's name for each proposition of the automaton."""
    if not spec.acceptance.is_generalized_buchi:
        return Monitor.of(whole_complement(spec, question.avoids_fin, budget), labels, model_acceptance, names, budget)
    adopted = Monitor.of(_with_one_set(spec, budget), labels, Acceptance(True, 0), names, budget)
    graph, initial = trimmed(adopted.graph, adopted.initial, BUCHI.formula, 0)
    return Complement(Monitor(graph, initial, BUCHI, labels, budget), model_acceptance.beside(BUCHI), budget)


def whole_complement(spec: Automaton, avoids_fin: bool, budget: Budget) -> Automaton:
    """With `avoids_fin`, the result's condition is generalised Büchi."""
    from buchi.base import spot_automata
    from buchi.parsers import hoa

    return hoa.from_text(spot_automata.complement(plain_hoa(spec), avoids_fin, budget), spec.source, budget)


def _with_one_set(spec: Automaton, budget: Budget) -> Automaton:
    """Return a Büchi automaton for a generalised one. Its states also say which set is waited for."""
    if spec.acceptance.inf_sets == 1 and spec.acceptance.width == 1:
        return spec
    sets, size = numbers(spec.acceptance.inf_sets), len(spec.graph)
    levels, builder = max(len(sets), 1), GraphBuilder()
    for state in range(size):
        budget.check()
        for target, label, marks, _ in spec.graph.edges_of(state):
            for level in range(levels):
                missed = next((at for at in range(level, len(sets)) if not marks >> sets[at] & 1), None)
                builder.add(level * size + state, (missed or 0) * size + target, label, missed is None, 1)
    return Automaton(spec.source, builder.build(levels * size), spec.labels, BUCHI, spec.initial)
