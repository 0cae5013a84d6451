"""Check one proof of a certificate against a model and a question.

Nothing in the proof is believed. The edges come from the model, and the proof only says which states there are and how
they are numbered; `numberings.py` has the argument.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol, runtime_checkable

from buchi.automata.acceptance import Acceptance, numbers
from buchi.automata.automaton import Automaton
from buchi.automata.graph import Graph
from buchi.automata.model import Model, Question
from buchi.automata.propositions import bind, used_propositions
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.base.spot_formulas import split_goals
from buchi.kernel.vectors import Ids
from buchi.parsers.pasted import respelled
from buchi.validation.certificate_format import LONGEST_NAME, CertificateFile
from buchi.validation.formulas import Formula
from buchi.validation.numberings import Key, NumberingCheck, Unproven
from buchi.validation.split_products import SplitProduct
from buchi.validation.systems import Alone, LabelledModel, Product, System
from buchi.validation.translation import MOST_GOALS_TO_TRANSLATE, Translator


@runtime_checkable
class Certifiable(Protocol):
    """A model that is not held as a graph, but can say afresh what the edges of a state are."""

    def _system(self, question: Question, translate: Translator, budget: Budget) -> System: ...


class Table(NamedTuple):
    """The states that a proof lists, as states of a graph that has all their edges."""

    graph: Graph
    states: Ids
    acceptance: Acceptance
    name: Callable[[int], str]


def check_proof(file: CertificateFile, place: int, model: Model, question: Question, budget: Budget) -> int:
    """Return how many states the proof lists. Raise Unproven unless it shows that the question has its good answer."""
    translate = Translator(file.open_proof(place), budget)
    if isinstance(model, Automaton) and is_listed_by_number(model, question):
        listed = file.state_numbers(len(model.graph))
        table = Table(model.graph, listed, model.acceptance, str)
        if missing := _unlisted(model.initial, listed):
            raise Unproven(f"the initial state {min(missing)} is not listed")
    else:
        system = system_of(model, question, translate, budget)
        table = _table_by_name(system, file.state_names(system.most_states), budget)
    first, finer = file.numberings(len(table.states))

    def finer_numbering(key: Key, part: Ids, _: int) -> tuple[int, Ids]:
        if key not in finer:
            marks = ", ".join(map(str, numbers(key[2])))
            raise Unproven(f"the states numbered like {table.name(part[0])} lack a numbering without the marks {marks}")
        return finer[key]

    check = NumberingCheck(table.graph, table.name, budget)
    check.run(table.states, first, table.acceptance.formula, finer_numbering)
    return len(table.states)


def is_listed_by_number(model: Automaton, question: Question) -> bool:
    """Is it just the emptiness of an automaton whose states have no names? Its own graph then serves as it is."""
    return model.names is None and not question.flags and not question.assumed_fairness


def system_of(model: Model, question: Question, translate: Translator, budget: Budget) -> System:
    if isinstance(model, Certifiable):
        return model._system(question, translate, budget)
    if not isinstance(model, Automaton):
        raise UsageError("this kind of model has no certificates")
    model.require_start()
    model = model.prepared_for(question)
    graph = model.adjacency
    labelled = LabelledModel(model.initial, graph.edges_of, model.name, model.labels, model.acceptance, len(graph))
    may_be_old_patrol = model.is_robot and not translate.may_split
    split = split_goals(respelled(question.mission)) if may_be_old_patrol and question.mission else None
    if split and len(split[0]) > MOST_GOALS_TO_TRANSLATE and not question.free:
        return _patrol(labelled, *split, question, translate, budget)
    return labelled_system(labelled, question, translate, budget)


def labelled_system(
    model: LabelledModel, question: Question, translate: Translator, budget: Budget, knows_all_propositions: bool = True
) -> System:
    for flag in ("safety", "assertions", "non_progress", "fair", "fairness"):
        if getattr(question, flag):
            raise UsageError(f"--{flag.replace('_', '-')} applies to Promela models only")
    if (formula := question.mission if question.ltl is None else question.ltl) is not None:
        splitting = translate.split(formula, question.ltl is not None)
        watcher, propositions = splitting.whole, splitting.propositions
    elif isinstance(question.never, Automaton):
        watcher, propositions = question.never, used_propositions(question.never.labels)
    elif question.flags:
        raise UsageError("--never takes an automaton of the bad runs, such as a never claim or a HOA file")
    else:
        return Alone(model, budget)
    if not knows_all_propositions:
        for name in propositions:
            model.labels.number(name)
    names = bind(propositions, model.labels, question)
    return SplitProduct(model, splitting, names, budget) if watcher is None else Product(model, watcher, names, budget)


def _unlisted(states: list[int], listed: Ids) -> set[int]:
    missing = set(states)
    for state in listed:
        missing.discard(state)
        if not missing:
            break
    return missing


def _patrol(
    model: LabelledModel, goals: list[str], rest: str, question: Question, translate: Translator, budget: Budget
) -> System:
    """The automaton of k conjuncts `G F goal` has 2 ** k edges, so each of them just gets a mark of its own."""
    watcher, propositions = translate(rest, False)
    conditions, labels, first_mark = list(map(Formula, goals)), model.labels, watcher.acceptance.width
    names = bind([*propositions, *(name for one in conditions for name in one.propositions)], labels, question)
    literals = [one.literal(labels.circuit, lambda name: labels.variable(names[name])) for one in conditions]
    watcher.acceptance = watcher.acceptance.beside(Acceptance.generalized_buchi(len(goals)))
    marked = [(labels.add(literal), 1 << mark) for mark, literal in enumerate(literals, first_mark)]
    return Product(model, watcher, names, budget, marked)


def _table_by_name(system: System, names: Iterable[str], budget: Budget) -> Table:
    """Give each state the place of its name in the list. A listed state that no edge leads to gets no edges.

    A place is given to one state only, so the argument holds even if two states share a name or its hash.
    """
    hashes = array("q", map(hash, names))
    first_free: dict[int, int | None] = {}
    next_free: dict[int, int | None] = {}
    for place in reversed(range(len(hashes))):
        if hashes[place] in first_free:
            next_free[place] = first_free[hashes[place]]
        first_free[hashes[place]] = place
    placed: list[Any] = [None] * len(hashes)

    def place_of(state: Any) -> int:
        name = system.name(state)[:LONGEST_NAME]
        place = first_free.get(hash(name))
        if place is None:
            raise Unproven(f"the state {name} can be reached, and is not listed")
        first_free[hash(name)], placed[place] = next_free.get(place), state
        return place

    graph = system.tabulate(place_of, len(hashes), budget)
    return Table(graph, Ids(range(len(hashes))), system.acceptance, lambda place: system.name(placed[place]))
