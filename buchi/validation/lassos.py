"""Check a lasso or a word against a model and a question."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from buchi.automata.automaton import Automaton, spec_of
from buchi.automata.circuit import FALSE, TRUE
from buchi.automata.labels import LabelTable
from buchi.automata.model import Model, Question
from buchi.automata.propositions import bind, matching, used_propositions
from buchi.automata.replayed import Replayable
from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.parsers.lassos import SavedRun
from buchi.parsers.pasted import naming_strange_characters, respelled
from buchi.validation.evaluation import Evaluation
from buchi.validation.formulas import Formula
from buchi.validation.lanes import LetterByLetter
from buchi.validation.runs import Runs
from buchi.validation.specifications import ACCEPTED, Specification


@dataclass
class Validation:
    """Each check is True, False, or None if it does not apply or was not reached."""

    steps_exist: bool | None = None
    cycle_closes: bool | None = None
    accepted: bool | None = None
    answers_question: bool | None = None
    reason: str | None = None
    step: int | None = None
    subformula: str | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def valid(self) -> bool:
        return self.reason is None

    def as_json(self) -> dict[str, Any]:
        return {"valid": self.valid} | vars(self)


def validate(run: SavedRun, model: Model | None, question: Question, budget: Budget) -> Validation:
    if isinstance(model, Replayable):
        return _of_program(run, model, question, budget)
    assert model is None or isinstance(model, Automaton)
    if question.safety or question.assertions or question.non_progress or question.assumed_fairness or question.claim:
        raise UsageError("that question needs its Promela model, or a model that states the property")
    if model is None and not question.flags:
        raise UsageError("give a model, or a question such as --ltl, to validate against")
    if not run.cycle:
        return Validation(cycle_closes=False, reason="the run has no cycle, and only infinite runs count")
    letters = LetterByLetter.of(run, model and model.prepared_for(question), bool(question.free))
    result = _WordCheck(letters.run, letters.model, question, budget).validation()
    result.step = None if result.step is None else letters.origins[result.step]
    return result


def _of_program(run: SavedRun, model: Replayable, question: Question, budget: Budget) -> Validation:
    if not run.has_states:
        raise UsageError("a Promela counterexample has no word; give --lasso with the output of `check --json`")
    replayed = model.replay(question, run.prefix, run.cycle, run.violation, budget)
    if replayed.fault:
        return Validation(reason=replayed.fault, step=replayed.step)
    result = Validation(True, True if run.cycle else None, None, True)
    if replayed.formula is not None and question.spec is not None:
        if Specification(spec_of(question), budget).accepts(replayed.letters, replayed.loop_start):
            result.answers_question, result.reason = False, ACCEPTED
    elif replayed.formula is not None:
        _judge(result, Formula(replayed.formula), replayed.letters, replayed.loop_start, question)
        result.step = None  # the formula's positions are not the steps of the run
    return result


def _judge(result: Validation, formula: Formula, letters: Sequence[Set[str]], loop: int, question: Question) -> None:
    evaluation = Evaluation(formula, letters, loop)
    result.answers_question = evaluation.holds == (question.mission is not None)
    if not result.answers_question:
        result.subformula, result.step, value = evaluation.cause()
        fault = "satisfies the formula" if evaluation.holds else "does not meet the mission"
        result.reason = f"the word {fault}: {result.subformula} is {str(value).lower()} at position {result.step}"


def _parsed(text: str, is_letter: bool = False) -> Formula:
    with naming_strange_characters(text := respelled(text), allows_letters=True):
        return Formula(text, is_letter)


@contextmanager
def _located_in(file: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, file) from None


class _WordCheck:
    """Checks a word. Where a letter leaves a proposition open, a value that the automata allow is chosen first."""

    def __init__(self, run: SavedRun, model: Automaton | None, question: Question, budget: Budget) -> None:
        self.run, self.model, self.question, self.budget = run, model, question, budget
        self.result = Validation()
        text = question.mission if question.ltl is None else question.ltl
        self.formula = None if text is None else _parsed(text)
        self.never = question.never if isinstance(question.never, Automaton) else None
        self.spec = None if question.spec is None else spec_of(question)
        self.automata = [automaton for automaton in (model, self.never) if automaton]
        self.pinned = None
        if model:
            model.require_start()
            if run.has_states:
                self.pinned = [model.find(step["state"]) for step in run.steps]
        with _located_in(run.file):
            labels = dict.fromkeys(step["label"] for step in run.steps)
            parsed = {label: _parsed(label, is_letter=True) for label in labels}
            mentioned = list(dict.fromkeys(name for letter in parsed.values() for name in letter.propositions))
            self.names = bind(mentioned, model.labels if model else LabelTable(mentioned), question)
        self.names |= self._bind_property(mentioned)
        self.table = LabelTable(model.labels.propositions if model else mentioned)
        if self.formula:
            self.formula.rename(self.names)
        self.watched = self.formula.propositions if self.formula else []
        if self.spec:
            self.watched = [self.names.get(name, name) for name in used_propositions(self.spec.labels)]
        with _located_in(run.file):
            letters = {label: self._letter(letter) for label, letter in parsed.items()}
        self.letters = [letters[step["label"]] for step in run.steps]

    def _bind_property(self, mentioned: list[str]) -> dict[str, str]:
        """Match the property's propositions with the model's, or else with those that the word mentions."""
        if automaton := self.never or self.spec:
            asked = used_propositions(automaton.labels)
        else:
            asked = self.formula.propositions if self.formula else []
        if self.model:
            return bind(asked, self.model.labels, self.question)
        names = matching(asked, mentioned)
        unmentioned = [name for name in asked if name not in names and not self.never]
        self.result.warnings += [f"the word never mentions {name!r}, which is read as false" for name in unmentioned]
        return names

    def validation(self) -> Validation:
        if (
            empty := next((at for at, one in enumerate(self.letters) if not self.table.compatible(one)), None)
        ) is not None:
            return self._fail(f"no letter satisfies {self.run.steps[empty]['label']}", empty)
        if self.model and not self._is_run_of(self.model):
            return self.result
        if self.never:
            self.result.answers_question = bool(self._runs(self.automata).accepting_links())
            return (
                self.result if self.result.answers_question else self._fail("the never claim does not accept the word")
            )
        if self.spec and self._rejects(self.spec):  # whatever the open propositions are
            return self.result
        if self.spec:
            self._fix_letters()
            self.result.reason = None if self._rejects(self.spec) else ACCEPTED
        elif self.formula:
            _judge(self.result, self.formula, self._fix_letters(), len(self.run.prefix), self.question)
        is_fixed = self.formula or self.spec
        if self.model and self.result.valid and is_fixed and not self._runs([self.model]).accepting_links():
            self.result.accepted = False
            self._fail("the model does not accept the word once its open propositions are fixed; spell them out")
        return self.result

    def _rejects(self, spec: Automaton) -> bool:
        runs = Runs([spec], self.table, self.names, self.letters, len(self.run.prefix), None, self.budget)
        self.result.answers_question = not runs.accepting_links()
        return self.result.answers_question

    def _is_run_of(self, model: Automaton) -> bool:
        runs, steps = self._runs([model]), self.run.steps
        stuck = runs.first_unread(len(steps))
        starts_well = self.pinned is not None and self.pinned[0] in model.initial
        self.result.steps_exist = stuck is None or (starts_well and stuck == len(steps) - 1)
        self.result.cycle_closes = stuck is None if self.result.steps_exist else None
        if stuck is not None:
            self._fail(self._why_stuck(model, stuck), stuck)
            return False
        self.result.accepted = bool(runs.accepting_links())
        if not self.result.accepted:
            self._fail(f"no run of the model on it goes on for ever and meets the condition {model.acceptance}")
        return self.result.accepted

    def _why_stuck(self, model: Automaton, at: int) -> str:
        steps = self.run.steps
        if self.pinned is None:
            return f"no run of the model can read {steps[at]['label']} here"
        following = at + 1 if at + 1 < len(steps) else len(self.run.prefix)
        here, there, source = steps[at]["state"], steps[following]["state"], self.pinned[at]
        if source is None or self.pinned[following] is None:
            return f"the model has no state {here if source is None else there!r}"
        if at == 0 and source not in model.initial:
            return f"{here!r} is not an initial state"
        joined = any(edge[0] == self.pinned[following] for edge in model.adjacency.edges_of(source))
        fault = f"the model has no transition from {here!r} to {there!r}" + f" that reads {steps[at]['label']}" * joined
        return f"the cycle does not close: {fault}" if at + 1 == len(steps) else fault

    def _fix_letters(self) -> list[set[str]]:
        """Give each open proposition of the property a value, false if that is possible, and add it to the letter."""
        circuit, allowed = self.table.circuit, [{letter} for letter in self.letters]
        if self.model:
            allowed = [set() for _ in self.letters]
            for link in self._runs([self.model]).accepting_links():
                allowed[link.source[0]].add(link.label)
        fixed: dict[frozenset[int], tuple[int, set[str]]] = {}
        letters = []
        for position, options in enumerate(map(frozenset, allowed)):
            if options not in fixed:
                literal, true = FALSE, set()
                for option in sorted(options):
                    literal = circuit.disjoin(literal, self.table.literal(option))
                for name in self.watched:
                    without = circuit.conjoin(literal, self.table.variable(name) ^ 1)
                    if self.table.compatible(self.table.add(without), budget=self.budget):
                        literal = without
                    else:
                        true.add(name)
                fixed[options] = self.table.add(literal), true
            self.letters[position] = fixed[options][0]
            letters.append(fixed[options][1])
        return letters

    def _runs(self, automata: list[Automaton]) -> Runs:
        return Runs(automata, self.table, self.names, self.letters, len(self.run.prefix), self.pinned, self.budget)

    def _letter(self, letter: Formula) -> int:
        literal = letter.literal(self.table.circuit, lambda name: self.table.variable(self.names[name]))
        if self.model and self.model.is_robot and self.pinned and self.formula:
            # A robot's state says what holds there. Labels that the formula ignores may have changed since.
            values = self.table.assignment(literal)
            literal = FALSE if values is None else TRUE
            for name, value in (values or {}).items():
                if name in self.watched:
                    literal = self.table.circuit.conjoin(literal, self.table.variable(name) ^ (not value))
        return self.table.add(literal)

    def _fail(self, reason: str, step: int | None = None) -> Validation:
        self.result.reason, self.result.step = reason, step
        return self.result
