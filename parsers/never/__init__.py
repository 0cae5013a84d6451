"""Never claims over free propositions. One that ends, or fails an assertion, accepts whatever follows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from lark import Token

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.circuit import FALSE, TRUE
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import LabelTable
from buchi.automata.spelling import QUOTED
from buchi.base.errors import InputError, suggestion
from buchi.parsers.never.syntax import Statement, parse
from buchi.parsers.source import ReadOptions, Source

MAX_NESTING = 100
_KEYWORD = re.compile(
    rf"{QUOTED}|/\*.*?(?:\*/|\Z)|//[^\n]*|(?P<never>\bnever\b(?=\s*\w*\s*(?:\{{|/[*/]|\Z)))", re.DOTALL
)


@dataclass(eq=False)
class _Place:
    """A point of control in the claim."""

    labels: list[str] = field(default_factory=list)
    moves: list[tuple[int, _Place]] = field(default_factory=list)
    jump: _Place | Token | None = None  # passing through takes no step

    @property
    def accepting(self) -> bool:
        return any(label.startswith("accept") for label in self.labels)


def read(source: Source, options: ReadOptions) -> Iterator[Automaton | InputError]:
    """Each claim of the stream, or its error."""
    text = _preprocessed(source, options) if options.defines or re.search(r"(?m)^\s*#", source.text) else source.text
    starts = [found.start() for found in _KEYWORD.finditer(text) if found["never"]]
    lines_above = 0
    for start, end in pairwise([0, *starts[1:], len(text)]):
        labels = LabelTable()
        claim = _Claim(source, labels)
        indent = " " * (start - text.rfind("\n", 0, start) - 1)
        try:
            statements = parse(indent + text[start:end], source.name, labels)
            yield claim.automaton(claim.sequence(statements, claim.end, None, 0))
        except InputError as error:
            yield InputError(error.cause, error.file, error.line and error.line + lines_above, error.column)
        lines_above += text.count("\n", start, end)


def _preprocessed(source: Source, options: ReadOptions) -> str:
    """Apply the preprocessor, keeping every token on its line so that errors can name it."""
    from buchi.parsers.promela.preprocessor import Preprocessor

    preprocessor = Preprocessor()
    for name, value in options.defines:
        preprocessor.define(name, value)
    pieces, line = [], 1
    for token in preprocessor.tokens(source):
        pieces.append("\n" * (token.line - line) + " " * (token.spaced or token.starts_line) + token.text)
        line = max(line, token.line)
    return "".join(pieces)


class _Claim:
    def __init__(self, source: Source, labels: LabelTable) -> None:
        self.source = source
        self.labels = labels
        self.places: dict[str, _Place] = {}
        self.end = _Place(["accept_end"])
        self.end.moves.append((TRUE, self.end))

    def error(self, cause: str, token: Token | None = None) -> InputError:
        return InputError(cause, self.source.name, *((token.line, token.column) if token else ()))

    def sequence(self, statements: list[Statement], after: _Place, loop_exit: _Place | None, depth: int) -> _Place:
        """Build the statements, and return the point of control before the first of them."""
        if depth > MAX_NESTING:
            raise self.error(f"the claim is nested deeper than the limit of {MAX_NESTING}")
        for statement in reversed(statements):
            after = self.statement(statement, after, loop_exit, depth)
        return after

    def statement(self, statement: Statement, after: _Place, loop_exit: _Place | None, depth: int) -> _Place:
        place = _Place([str(label) for label in statement.labels])
        for label in statement.labels:
            if self.places.setdefault(str(label), place) is not place:
                raise self.error(f"the label {str(label)!r} is defined twice", label)
        if statement.kind in ("goto", "break"):
            place.jump = statement.content if statement.kind == "goto" else loop_exit
            if place.jump is None:
                raise self.error("`break` is outside any loop", statement.content)
        elif statement.kind == "if":
            self.options(place, statement.content, after, loop_exit, depth)
        elif statement.kind == "do":
            self.options(place, statement.content, place, after, depth)
        elif statement.kind == "else":
            raise self.error("`else` can only begin an option", statement.content)
        elif statement[:2] == ("guard", TRUE) and after is self.end and place.accepting:
            place.moves.append((TRUE, place))  # `accept_all: skip` is one state, not two
        else:
            self.single_step(place, statement.content if statement.kind == "atomic" else [statement], after, loop_exit)
        return place

    def options(
        self, place: _Place, options: list[list[Statement]], after: _Place, loop_exit: _Place | None, depth: int
    ) -> None:
        fallbacks = []
        for option in options:
            if option[0].kind == "else":
                fallbacks.append(self.sequence(option[1:], after, loop_exit, depth + 1))
            else:
                first = self.sequence(option, after, loop_exit, depth + 1)
                place.moves += first.moves if first.jump is None else [(TRUE, _Place(jump=first.jump))]
        enabled = FALSE
        for guard, _ in place.moves if fallbacks else ():
            enabled = self.labels.circuit.disjoin(enabled, guard)
        place.moves += [(enabled ^ 1, fallback) for fallback in fallbacks]

    def single_step(self, place: _Place, parts: list[Statement], after: _Place, loop_exit: _Place | None) -> None:
        """Guards and assertions that read one and the same letter."""
        if parts[-1].kind in ("goto", "break"):
            parts, after = parts[:-1], self.statement(parts[-1], after, loop_exit, 0)
        so_far = TRUE
        for at, part in enumerate(parts):
            if part.kind != "assert" and (part.kind != "guard" or at):
                raise self.error("an atomic block of a claim may hold only one guard, then assertions and a jump")
            if part.kind == "assert":
                place.moves.append((self.labels.circuit.conjoin(so_far, part.content ^ 1), self.end))
            so_far = self.labels.circuit.conjoin(so_far, part.content)
        place.moves.append((so_far, after))

    def settle(self, place: _Place) -> _Place:
        """Follow jumps to where they end.

        A jump counts as a step if it has an accepting label or is part of a ring of jumps.
        """
        passed = set()
        while place.jump is not None:
            target = self.places.get(place.jump) if isinstance(place.jump, str) else place.jump
            if target is None:
                assert isinstance(place.jump, Token)
                name = str(place.jump)
                raise self.error(f"there is no label {name!r}{suggestion(name, self.places)}", place.jump)
            if place.accepting or place in passed:
                place.moves, place.jump = [(TRUE, target)], None
            else:
                passed.add(place)
                place = target
        return place

    def automaton(self, start: _Place) -> Automaton:
        builder = GraphBuilder()
        places = [self.settle(start)]
        numbers = {places[0]: 0}
        for state, place in enumerate(places):
            self.source.budget.check()
            builder.mark_state(state, place.accepting)
            for guard, destination in place.moves:
                label, target = self.labels.add(guard), self.settle(destination)
                if self.labels.compatible(label, budget=self.source.budget):
                    if target not in numbers:
                        numbers[target] = len(places)
                        places.append(target)
                    builder.add(state, numbers[target], label, 0, 1)
        for unreached in self.places.values():
            for _, destination in unreached.moves:
                self.settle(destination)
        names = [place.labels[0] if place.labels else str(state) for state, place in enumerate(places)]
        if self.end in numbers:
            names[numbers[self.end]] = "(end)"
        graph = builder.build(len(places))
        return Automaton(self.source.name, graph, self.labels, Acceptance.generalized_buchi(1), [0], names)
