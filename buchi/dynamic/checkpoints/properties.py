"""Labels, conditions, questions and monitors as plain data.

The monitor itself is stored, because another translation of the same formula may number its states differently.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from buchi.automata.acceptance import Acceptance, Formula
from buchi.automata.labels import LabelTable
from buchi.automata.model import Model, Question
from buchi.base.limits import Budget
from buchi.space.conjunctions import Conjunction, Conjunctions
from buchi.space.monitor import Monitor
from buchi.space.properties import Property


def labels_data(table: LabelTable, used: Iterable[int]) -> dict[str, Any]:
    parts = {label: table.parts(label) for label in sorted(set(used))}
    letters = {label: table.letter_of(label) for label in sorted({part for word in parts.values() for part in word})}
    formulas = {label: table.literal(label) for label, letter in letters.items() if letter is None}
    gates = table.circuit.cone(list(formulas.values()))
    return {
        "letters": [(label, sorted(letter)) for label, letter in letters.items() if letter is not None],
        "words": [(label, word) for label, word in parts.items() if len(word) > 1],
        "formulas": list(formulas.items()),
        "gates": [(node, table.propositions[left] if right is None else left, right) for node, left, right in gates],
    }


def labels_from(data: dict[str, Any], table: LabelTable) -> dict[int, int]:
    """Add the labels to a table, and return the new number of each."""
    copies = {0: 0}
    for node, left, right in data["gates"]:
        if right is None:
            copies[node] = table.variable(left)
        else:
            copies[node] = table.circuit.conjoin(copies[left >> 1] ^ left & 1, copies[right >> 1] ^ right & 1)
    numbers = {label: table.letter(names) for label, names in data["letters"]}
    numbers |= {label: table.add(copies[root >> 1] ^ root & 1) for label, root in data["formulas"]}
    return numbers | {label: table.word([numbers[part] for part in word]) for label, word in data.get("words", ())}


def acceptance_data(acceptance: Acceptance) -> list[Any]:
    return [acceptance.formula, acceptance.declared, acceptance.complemented]


def acceptance_from(data: list[Any]) -> Acceptance:
    def formula(part: Any) -> Formula:
        return tuple(map(formula, part)) if isinstance(part, list) else part

    acceptance = Acceptance(formula(data[0]), data[1], tuple(data[2]))
    if (acceptance.inf_sets | acceptance.fin_sets) >> acceptance.width:
        raise ValueError("the acceptance condition names a set that it lacks")
    return acceptance


def question_data(question: Question) -> dict[str, Any]:
    never = question.never.source if isinstance(question.never, Model) else question.never
    keys = ("ltl", "mission", "claim", "name", "free", *["soft"] * bool(question.soft))
    return {key: getattr(question, key) for key in keys} | {"never": never}


def question_from(data: dict[str, Any]) -> Question:
    return replace(Question(**data), soft=tuple(data.get("soft", ())))


def monitor_data(monitor: Property) -> dict[str, Any]:
    """A property that is not held whole is stored as its parts, each once."""
    if isinstance(monitor, Monitor):
        return _whole_data(monitor)
    assert isinstance(monitor, Conjunctions)
    parts = list(dict.fromkeys(part for one in monitor.conjunctions for part in one.parts))
    return {
        "parts": list(map(_whole_data, parts)),
        "cases": [(list(map(parts.index, one.parts)), one.conditions, one.flipped) for one in monitor.conjunctions],
        "wants_best": monitor.wants_best,
        "acceptance": acceptance_data(monitor.acceptance),
        "labels": labels_data(monitor.labels, [label for one in monitor.conjunctions for label, _ in one.conditions]),
    }


def monitor_from(data: dict[str, Any], table: LabelTable, budget: Budget) -> Property:
    if "parts" not in data:
        return _whole_from(data, table, budget)
    labels, parts = labels_from(data["labels"], table), [_whole_from(part, table, budget) for part in data["parts"]]
    cases = [
        Conjunction.of([parts[at] for at in places], [(labels[label], mark) for label, mark in conditions], flipped)
        for places, conditions, flipped in data["cases"]
    ]
    return Conjunctions(cases, acceptance_from(data["acceptance"]), table, budget, data["wants_best"])


def _whole_data(monitor: Monitor) -> dict[str, Any]:
    edges = monitor.edges()
    return {
        "states": len(monitor.graph),
        "initial": monitor.initial,
        "edges": edges,
        "goals": monitor.goals,
        "acceptance": acceptance_data(monitor.acceptance),
        "labels": labels_data(monitor.labels, [*(edge[2] for edge in edges), *(label for label, _ in monitor.goals)]),
    }


def _whole_from(data: dict[str, Any], table: LabelTable, budget: Budget) -> Monitor:
    labels = labels_from(data["labels"], table)
    edges = [
        (source, target, labels[label], off_cycle, marks) for source, target, label, off_cycle, marks in data["edges"]
    ]
    goals = [(labels[label], mark) for label, mark in data["goals"]]
    if not all(0 <= state < data["states"] for state in (*data["initial"], *(end for one in edges for end in one[:2]))):
        raise ValueError("a state lies outside the monitor")
    graph = Monitor.graph_of(data["states"], edges)
    return Monitor(graph, data["initial"], acceptance_from(data["acceptance"]), table, budget, goals)
