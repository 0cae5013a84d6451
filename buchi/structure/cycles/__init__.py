"""Elementary cycles: no state twice. Parallel edges make one cycle, not several."""

from __future__ import annotations

from importlib import import_module

from buchi.automata.acceptance import within
from buchi.automata.automaton import Automaton
from buchi.base.errors import UsageError, suggestion
from buchi.base.limits import Budget
from buchi.kernel.meter import Meter
from buchi.kernel.vectors import Ids
from buchi.space.components import Components
from buchi.structure.cycles.finder import CycleFinder, Generated
from buchi.structure.cycles.stream import CycleStream
from buchi.structure.digraph import cyclic_part

ALGORITHMS = ("johnson", "tiernan", "weinblatt", "liu-wang")


def cycle_stream(
    automaton: Automaton, algorithm: str, accepting: bool, max_length: int | None, limit: int | None, budget: Budget
) -> CycleStream:
    """Start listing cycles. The algorithm is given only the edges that lie on some cycle."""
    if algorithm not in ALGORITHMS:
        raise UsageError(f"there is no algorithm {algorithm!r}{suggestion(str(algorithm), ALGORITHMS)}")
    for name, value in (("max-length", max_length), ("limit", limit)):
        if value is not None and not (isinstance(value, int) and value >= 0):
            raise UsageError(f"{name} must be a number of zero or more, not {value!r}")
    meter = Meter(budget)
    components = Components(automaton.graph, meter)
    hopeful = None
    if accepting:
        marks = list(map(components.marks, range(components.count)))
        may_accept = {seen: seen is not None and within(automaton.acceptance.formula, seen) for seen in set(marks)}
        hopeful = Ids([number for number, seen in enumerate(marks) if may_accept[seen]]).as_set()
    graph = cyclic_part(automaton.graph, components, hopeful)
    longest = len(graph) if max_length is None else min(max_length, len(graph))
    module = import_module(f"buchi.structure.cycles.{algorithm.replace('-', '_')}")
    finder: CycleFinder
    if algorithm == "johnson":
        finder = module.Johnson(graph, longest, meter)
    else:
        successors = {state: [edge[0] for edge in row] for state in range(len(graph)) if (row := graph.edges_of(state))}
        finder = Generated(module.cycles(successors, longest, budget))
    return CycleStream(finder, automaton, graph, accepting, 0 if not longest else limit, meter)
