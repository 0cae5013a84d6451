"""An automaton held in memory."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import cast

from buchi.automata.acceptance import Acceptance
from buchi.automata.graph import Graph
from buchi.automata.labels import LabelTable
from buchi.automata.lattice import GridGraph
from buchi.automata.model import Model, Question
from buchi.automata.packed import PackedGraph
from buchi.base.errors import UsageError


class Automaton(Model):
    """A graph with labels, an acceptance condition and initial states. No edge has an unsatisfiable label."""

    is_robot = False
    start_is_guessed = False
    events: Sequence[str] = ()  # the propositions that the world raises while a robot drives; no edge reads them
    is_plain_graph = False  # the file has no place for an initial state, so one that reaches little is suspect
    value_columns: Sequence[str] = ()  # of a table: the headings of the columns that hold only numbers or truth values

    def __init__(
        self,
        source: str,
        graph: Graph | GridGraph | PackedGraph,
        labels: LabelTable,
        acceptance: Acceptance,
        initial: Sequence[int],
        names: Sequence[str] | None = None,
    ) -> None:
        super().__init__(source)
        self.compact = graph  # the edges in the least memory, which is enough for a search
        self.labels = labels
        self.acceptance = acceptance
        self.initial = list(dict.fromkeys(initial))
        self.names = names  # None: states are called by their numbers
        self.captions: dict[int, str] = {}  # for people only, as HOA has them
        self.title: str | None = None
        self.questions: list[Question] = []  # the properties that the file itself states

    def __repr__(self) -> str:
        sizes = f"{len(self.compact)} states, {self.compact.edge_count} transitions"
        return f"<{type(self).__name__} {self.source!r}: {sizes}>"

    @property
    def adjacency(self) -> Graph | GridGraph:
        """It answers what `graph` does about single states, but a grid's edges are not stored."""
        self.compact = whole = self.compact.stored() if isinstance(self.compact, PackedGraph) else self.compact
        return cast("Graph | GridGraph", whole)

    @cached_property
    def graph(self) -> Graph:
        """All edges in memory, for the algorithms that want them so."""
        return self.adjacency if isinstance(self.adjacency, Graph) else self.adjacency.stored()

    def require_start(self) -> None:
        """Raise an error if the start is only guessed, so that no verdict rests on a guess."""
        if self.start_is_guessed:
            raise UsageError("the model does not say where the robot starts; give --start")

    def prepared_for(self, question: Question) -> Automaton:
        """This automaton or, if the question may add propositions, a twin that has a label table of its own."""
        if not question.free and not shares_symbols(self.labels, question):
            return self
        twin = copy(self)
        twin.labels = self.labels.copy()
        return twin

    def name(self, state: int) -> str:
        return str(state) if self.names is None else self.names[state]

    def find(self, name: str) -> int | None:
        """The state with this name."""
        if self.names is not None:
            return self._states_by_name.get(name)
        is_number = name.isascii() and name.isdigit() and len(name) < 11 and str(int(name)) == name
        return int(name) if is_number and int(name) < len(self.compact) else None

    @cached_property
    def _states_by_name(self) -> Mapping[str, int]:
        return {name: state for state, name in enumerate(self.names or ())}


def shares_symbols(labels: LabelTable, question: Question) -> bool:
    """Do both the model and the automaton of the question read symbols? Their product is then over all of these."""
    return labels.of_symbols and isinstance(question.automaton, Automaton) and question.automaton.labels.of_symbols


def spec_of(question: Question) -> Automaton:
    if not isinstance(question.spec, Automaton):
        raise UsageError("--spec takes an automaton of the good runs, such as a HOA or .ba file")
    return question.spec
