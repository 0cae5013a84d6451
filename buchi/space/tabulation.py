# cython: language_level=3
"""Any property as a monitor, for the algorithms that need all of its states at once."""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph, GraphBuilder
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.vectors import Ids
from cython.cimports.buchi.space.properties import Property
from cython.cimports.libc.stdint import uint32_t

from buchi.automata.acceptance import within
from buchi.automata.labels import ALWAYS
from buchi.base.limits import Budget
from buchi.space.components import Components
from buchi.space.monitor import Monitor


def tabulated(
    source: Property,
    read: Sequence[int],
    model_sets: int,
    most_moves: int | None,
    budget: Budget,
    goals: Sequence[tuple[int, int]] = (),
) -> Monitor | None:
    """Return the monitor that agrees with the property on the labels that are `read`; ALWAYS stands for all.

    States from which no run accepts are left out. The model has the first `model_sets` sets, and the `goals` some more.
    The result is None if it has more than `most_moves`.
    """
    numbers: Ids = Ids()  # one more than the number of each state of the source
    origin: Ids = Ids()
    graph: Graph = Graph()
    row = cython.declare(Row)
    initial = [_number(state, numbers, origin) for state in source.initial]
    done: size_t = 0
    label: uint32_t
    while done < origin.size:
        budget.check()
        start: size_t = graph.edges.size
        for label in read:
            source.moves(origin.data[done], label, cython.address(row))
            for move in row.edges[: row.count]:
                own: uint32_t = move.tag & ~OFF_CYCLE
                both = own if label == ALWAYS else source.labels.conjunction(label, own)
                graph.edges.push(_number(move.target, numbers, origin), both, move.marks)
        if most_moves is not None and graph.edges.size > most_moves:
            return None
        graph.close_row(done, start)
        done += 1
    others = (1 << model_sets) - 1 | sum([mark for _, mark in goals])
    graph, initial = trimmed(graph, initial, source.acceptance.formula, others)
    return Monitor(graph, initial, source.acceptance, source.labels, budget, goals)


@cython.cfunc
def _number(state: uint32_t, numbers: Ids, origin: Ids) -> uint32_t:
    if not numbers.get(state):
        origin.push(state)
        numbers.put(state, origin.size)
    return numbers.data[state] - 1


def trimmed(graph: Graph, initial: list[int], formula: object, others: int) -> tuple[Graph, list[int]]:
    """Keep the states from which a run may accept, given the `others` marks, and tag the edges that are off cycles."""
    components = Components(graph)
    component: Ids = components.of
    inner = [components.marks(number) for number in range(components.count)]
    hopes = {marks: marks is not None and within(formula, marks | others) is not False for marks in set(inner)}  # type: ignore[arg-type]
    hopeful: Ids = Ids([hopes[marks] for marks in inner])
    useful: Ids = Ids([hopes[marks] for marks in inner])
    row: Row
    state: uint32_t
    for state in sorted(range(len(graph)), key=component.__getitem__):  # no edge leads to a higher component
        row = graph.row(state)
        for edge in row.edges[: row.count]:
            useful.data[component.data[state]] |= useful.data[component.data[edge.target]]
    numbers: Ids = Ids()
    origin: Ids = Ids()
    initial = [_number(one, numbers, origin) for one in initial if useful[component[one]]]
    builder: GraphBuilder = GraphBuilder()
    done: size_t = 0
    while done < origin.size:
        row = graph.row(origin.data[done])
        for edge in row.edges[: row.count]:
            if useful.data[component.data[edge.target]]:
                tag: uint32_t = edge.tag | (0 if hopeful.data[component.data[edge.target]] else OFF_CYCLE)
                builder.add(done, _number(edge.target, numbers, origin), tag, edge.marks, 1)
        done += 1
    return builder.build(max(origin.size, 1)), initial or [0]
