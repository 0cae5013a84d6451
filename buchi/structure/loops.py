"""Which strong components accept, and why the others do not."""

from __future__ import annotations

from buchi.automata.acceptance import within
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.base.limits import Budget
from buchi.emptiness.emerson_lei import emerson_lei
from buchi.kernel.meter import Meter
from buchi.space.components import Components
from buchi.space.explicit import ExplicitSpace
from buchi.structure.grouping import grouped


def accepting_components(automaton: Automaton, components: Components, budget: Budget) -> dict[int, bool]:
    """For each component that has a cycle, whether it has an accepting one."""
    acceptance = automaton.acceptance
    verdicts: dict[int, bool | None] = {}  # by marks; None where only a part of the component might accept
    found, members = {}, None
    for number in components.cyclic.members():
        marks = components.marks(number) or 0
        if marks not in verdicts:
            may_split = marks & acceptance.fin_sets and within(acceptance.formula, marks) is not False
            verdicts[marks] = acceptance.accepts(marks) or (None if may_split else False)
        if verdicts[marks] is None:
            members = members or grouped(components.of, list(range(len(automaton.graph))))
            found[number] = _part_accepts(automaton, members[number], budget)
        else:
            found[number] = bool(verdicts[marks])
    return found


def _part_accepts(automaton: Automaton, states: list[int], budget: Budget) -> bool:
    numbers = {state: number for number, state in enumerate(states)}
    builder = GraphBuilder()
    for state in states:
        for target, _, marks, _ in automaton.graph.edges_of(state):
            if target in numbers:
                builder.add(numbers[state], numbers[target], 0, marks, 1)
    space = ExplicitSpace(builder.build(len(states)), [0])
    return emerson_lei(space, automaton.acceptance, Meter(budget.with_states(None))) is not None
