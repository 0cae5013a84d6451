"""Check all models and properties in a file. A fault in the file becomes an outcome, and does not stop the caller."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from buchi.automata.automaton import Automaton
from buchi.automata.model import Model, Question
from buchi.base.errors import InputError, LimitReached, UsageError
from buchi.base.limits import Budget
from buchi.checking import formats
from buchi.checking.answering import is_program, questions_for, with_wishes_placed
from buchi.checking.evidence import Examiner
from buchi.checking.notes import Notes
from buchi.checking.outcome import Outcome
from buchi.checking.request import Request
from buchi.parsers.formula_lists import hint_about_name
from buchi.parsers.source import LOCAL_DISK, Disk, ReadOptions, Source, open_source


def check_file(
    name: str, request: Request, budget: Budget, disk: Disk = LOCAL_DISK, notes: Notes | None = None
) -> Iterator[Outcome]:
    """One outcome for each automaton or property, with errors and limits as outcomes too.

    The `notes` of earlier checks of the file may save searches, and this check adds to them.
    """
    index = 0
    try:
        budget.restart()
        models = formats.read_file(name, request.options, budget, disk)
        examiner = Examiner(request, disk, notes)
        for place, model in enumerate(models):
            outcomes = (
                [Outcome.failure(name, 0, model)]
                if isinstance(model, InputError)
                else _ask(model, place, request.questions, examiner, budget)
            )
            for outcome in outcomes:
                outcome.index = index
                index += 1
                yield outcome
                budget.restart()
        examiner.finish()
    except (InputError, UsageError) as error:
        yield Outcome.failure(name, index, error)
    except (LimitReached, MemoryError) as stop:
        yield Outcome(name, index)._stopped_by(stop)


def _ask(
    model: Model, place: int, questions: Sequence[Question], examiner: Examiner, budget: Budget
) -> Iterator[Outcome]:
    """The first outcome has the reader's warnings."""
    doubts = model.warnings
    for asked in with_wishes_placed(model, questions):
        for outcome in _answers(model, place, asked, examiner, budget, is_alone=len(questions) == 1):
            outcome.warnings[:0], doubts = doubts, []
            note_subject(outcome, model, place, asked)
            yield outcome


def note_subject(outcome: Outcome, model: Model, place: int, asked: Question) -> None:
    """Add what `validate` needs to find the automaton and the formula of a saved result again."""
    if isinstance(model, Automaton) and not model.is_robot:  # no other model comes in a stream
        outcome.automaton = place
    if asked.name is not None:
        outcome.formula = asked.ltl or asked.mission
    outcome.spec = asked.spec is not None


def _answers(
    model: Model, place: int, asked: Question, examiner: Examiner, budget: Budget, is_alone: bool
) -> Iterator[Outcome]:
    """A question that cannot be put costs one outcome. If it is the only one, it ends the check of the file."""
    try:
        questions = questions_for(model, with_automaton_loaded(asked, model, budget, examiner.disk))
    except (InputError, UsageError, LimitReached) as error:
        if is_alone:
            raise
        if isinstance(error, LimitReached):
            yield Outcome(model.source, property=asked.title, reason=str(error))
        else:
            yield Outcome.failure(model.source, 0, error, asked.title)
        return
    for question in questions:
        try:
            with placing_errors(question, model):
                yield from examiner.answers(model, place, question, budget)
        except (InputError, UsageError) as error:
            yield Outcome.failure(model.source, 0, error, question.title)


@contextmanager
def placing_errors(question: Question, model: Model) -> Iterator[None]:
    """If the formula comes from a file of formulas, give an error in it the line of that file."""
    try:
        yield
    except InputError as error:
        if question.origin is None or error.file not in (None, "--ltl"):
            raise
        file, line, start = question.origin
        column = error.column and start + error.column - 1
        raise InputError(f"for {model.source}: {error.cause}{hint_about_name(question)}", file, line, column) from None


def load_file(path: str, options: ReadOptions, budget: Budget | None = None, index: int | None = None) -> Model:
    """The model of a file; of a stream, the one at `index`, or else the first, with a warning."""
    return _one_of(formats.read_file(path, options, budget or Budget(), LOCAL_DISK), path, index)


def load_one(source: Source, options: ReadOptions, index: int | None = None) -> Model:
    """The same for a file that has been read."""
    return _one_of(formats.read(source, options), source.name, index)


def _one_of(models: Iterator[Model | InputError], name: str, index: int | None) -> Model:
    model = next((model for at, model in enumerate(models) if at == (index or 0)), None)
    if model is None:
        raise InputError(f"the file has no automaton with index {index}", name)
    if isinstance(model, InputError):
        raise model
    if index is None and next(models, None) is not None:
        model.warnings.append(f"{name}: the file holds several automata, and only the first is used")
    return model


def with_automaton_loaded(question: Question, model: Model | None, budget: Budget, disk: Disk = LOCAL_DISK) -> Question:
    """Replace the path of `--never` or `--spec` by its automaton, unless it is a claim that a program reads itself."""
    if not isinstance(question.automaton, str):
        return question
    source = open_source(question.automaton, budget, disk)
    if question.spec is None and model and is_program(model) and formats.detect(source) in ("never", "promela"):
        return question
    first, *others = formats.read(source, ReadOptions())
    if isinstance(first, InputError):
        raise first
    if others:
        raise InputError(f"{question.flags[0]} takes one automaton, and this file holds several", source.name)
    return question.about(first)
