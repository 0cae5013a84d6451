"""The explored states of a program as an automaton, for `convert` and the commands that need a graph."""

from __future__ import annotations

from collections.abc import Iterator

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import LabelTable
from buchi.base.limits import Budget
from buchi.kernel.meter import Meter
from buchi.promela.explore.space import ProgramSpace
from buchi.promela.lower.preparation import Prepared
from buchi.promela.program.layout import CLAIM_PID, LOCATION, NOBODY
from buchi.promela.program.proctypes import Location
from buchi.promela.program.variables import BIT, WORD
from buchi.promela.replay.interpreter import Failure
from buchi.promela.replay.naming import VariableNames
from buchi.promela.replay.semantics import Semantics
from buchi.space.exploration import Exploration

VIOLATION, DEADLOCK = "violation", "deadlock"


def state_graph(space: ProgramSpace, prepared: Prepared, forgotten: list[int], budget: Budget) -> Automaton:
    """With no claim every run is accepted, and a finished or blocked one stutters.

    A failed statement leads to the one state in which `violation` holds.
    """
    explored = Exploration(space, Meter(budget)).expand()
    is_plain = prepared.program.claim is None
    vocabulary = _Vocabulary(prepared, set(forgotten))
    labels = LabelTable([*vocabulary.propositions, *[DEADLOCK] * is_plain, VIOLATION])
    vectors = [space.vector(state) for state in explored.origin]
    sink = vectors.index(None) if None in vectors else None
    rows = []
    for state, vector in enumerate(vectors):
        budget.check()
        edges = explored.graph.edges_of(state)
        letter = set(vocabulary.true_in(vector)) if vector else {VIOLATION}
        if vector and edges and edges[0][0] == sink and edges[0][1] == NOBODY:
            letter.add(DEADLOCK)
            edges = []
        row = dict.fromkeys((target, 0 if is_plain else marks) for target, _, marks, _ in edges)
        rows.append((labels.letter(letter), row or dict.fromkeys([(state, 0)] * is_plain)))
    # Deadlocks alone do not lead to the sink, so it may have to go.
    is_reached = any(target == sink != state for state, (_, row) in enumerate(rows) for target, _ in row)
    kept = [state for state in range(len(rows)) if state != sink or is_reached]
    numbers = {state: number for number, state in enumerate(kept)}
    builder = GraphBuilder()
    for state in kept:
        label, row = rows[state]
        for target, marks in row:
            builder.add(numbers[state], numbers[target], label, marks, 1)
    names = [vocabulary.name(vectors[state]) for state in kept]
    acceptance = Acceptance(True, 0) if is_plain else prepared.rules.acceptance
    return Automaton(prepared.file, builder.build(len(kept)), labels, acceptance, explored.initial, names)


class _Vocabulary:
    """The propositions: Boolean globals, `P@label` for the first process of a proctype, and the formulas' atoms."""

    def __init__(self, prepared: Prepared, forgotten: set[int]) -> None:
        self._semantics = Semantics(prepared.program)
        self._prepared = prepared
        program = prepared.program
        self._names = VariableNames(program, self._semantics)
        kept = [variable for variable in program.area.variables if variable.offset not in forgotten]
        self._bits = {variable.name: variable.offset for variable in kept if variable.type == BIT}
        self._labels: dict[Location | None, list[str]] = {}
        listed = []
        for proctype in program.proctypes:
            pids = [pid for pid, starter in enumerate(program.starters) if starter is proctype]
            for label, location in proctype.labels.items():
                self._labels.setdefault(location, []).append(label)
                listed += [f"{proctype.name}@{label}", *(f"{proctype.name}[{pid}]@{label}" for pid in pids if pids[1:])]
        self.propositions = dict.fromkeys([*self._bits, *listed, *prepared.atoms])

    def name(self, vector: bytes | None) -> str:
        if vector is None:
            return VIOLATION
        claim = self._prepared.program.claim
        if claim is None:
            return self._names.state(vector)
        frame = self._prepared.program.claim_frame
        own = vector[frame + LOCATION + WORD.size : frame + claim.area.size].hex()
        where = self._semantics.location(vector, CLAIM_PID).name
        return f"{self._names.state(vector)}|{where}{own and ':'}{own}"

    def true_in(self, vector: bytes) -> Iterator[str]:
        semantics = self._semantics
        yield from (name for name, offset in self._bits.items() if vector[offset])
        met = set()
        for pid, location in enumerate(semantics.locations(vector)):
            name = semantics.proctype(vector, pid).name
            for label in self._labels.get(location, ()):
                if name not in met:
                    yield f"{name}@{label}"
                if f"{name}[{pid}]@{label}" in self.propositions:
                    yield f"{name}[{pid}]@{label}"
            met.add(name)
        for name, atom in self._prepared.atoms.items():
            try:
                if semantics.holds(atom, vector):
                    yield name
            except Failure:
                continue  # an atom with a bad index does not hold
