"""A digest of a lowered program and its question. Two that have the same digest have the same verdict.

Every field of everything that can be reached from them goes in, unless `_FOR_PEOPLE` names it. So a field that is added
later counts without a change here. Where a value is of a kind that is not known, there is no digest.
"""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from hashlib import sha256
from typing import Any

from buchi.automata.acceptance import Acceptance
from buchi.automata.model import Question
from buchi.parsers.promela.tokens import Token
from buchi.promela.lower.preparation import Prepared
from buchi.promela.posed import Posed
from buchi.promela.program import ir
from buchi.promela.program.proctypes import Action, Location, Proctype, Program, Use
from buchi.promela.program.variables import Channel, Scalar, Scope, Variable
from buchi.promela.reuse.prints import past_prints, unnoticed_prints

# What only says how a thing is written or shown, or what the program was made from.
_FOR_PEOPLE: dict[type, set[str]] = {
    Question: {"name", "origin", "ltl", "mission", "never", "spec", "claim"},  # their claim counts instead
    Prepared: {"file", "warnings", "outlines", "checked"},
    Program: {"mtypes", "families"},
    Proctype: {"name", "labels"},
    Location: {"name", "number"},  # the order of the locations counts instead
    Action: {"text", "display"},
    Use: {"name"},
    Scope: {"variables"},
    Variable: {"name", "initial"},
    Channel: {"name"},
    Scalar: {"family"},
    ir.Fault: {"cause"},
}
# All that matters of these is which of them are one and the same.
_OPAQUE = (Token, ir.Temp, object)
_PLAIN = (int, bool, str, float, type(None))
_WITH_ATTRIBUTES = (Scope, Acceptance)


class _UnknownKind(Exception):
    pass


def digest_of(posed: Posed, *settings: object) -> str | None:
    """The `settings` say how it is searched."""
    question, prepared, _, formula = posed
    # Spot's automaton may depend on the names of the atoms. Its language does not, so the formula stands for it.
    translated = [prepared.program.claim] if formula else []
    writer = _Writer(unnoticed_prints(posed), translated)
    nameless = prepared._replace(atoms=list(prepared.atoms.values()))  # type: ignore[arg-type]
    try:
        words = writer.words([nameless, formula and formula.shape, question, question.mission is None, settings])
    except _UnknownKind:
        return None
    return sha256(ascii(words).encode()).hexdigest()


class _Writer:
    """Writes objects out, depth first. One that has been written before is written as its number."""

    def __init__(self, skipped: set[Location], left_out: list[Any]) -> None:
        self._skipped = skipped
        constants = [value for value in vars(ir).values() if isinstance(value, ir.Expression)]
        self._numbers = {id(value): number for number, value in enumerate([*constants, *left_out])}

    def words(self, root: object) -> list[object]:
        words: list[object] = []
        pending: list[Any] = [root]
        while pending:
            value = pending.pop()
            kind = type(value)
            if kind in _PLAIN:
                words.append(value)
            elif id(value) in self._numbers:
                words.append((self._numbers[id(value)],))
            else:
                parts = self._parts(value, kind)
                words.append((kind.__name__, len(parts)))
                pending += parts
        return words

    def _parts(self, value: Any, kind: type) -> list[Any]:
        if kind is list or kind is tuple:
            return list(value)
        if kind is ir.Const:
            return [value.location or value.value]
        if isinstance(value, tuple):
            return [getattr(value, name) for name in _fields_of(kind)]
        if isinstance(value, Enum):
            return [value.value]
        if kind is dict:
            return list(value.items())
        if kind is set and all(type(item) is str for item in value):
            return sorted(value)
        self._numbers[id(value)] = len(self._numbers)
        if kind in _OPAQUE:
            return []
        if kind in _WITH_ATTRIBUTES:
            return [pair for pair in vars(value).items() if pair[0] not in _FOR_PEOPLE.get(kind, ())]
        parts = {name: getattr(value, name) for name in _fields_of(kind)}
        if kind is Action:
            parts["target"], parts["keeps_control"] = past_prints(value.target, value.keeps_control, self._skipped)
        elif kind is Proctype:
            start, _ = past_prints(value.locations[0], False, self._skipped)
            parts["locations"] = [start, *(one for one in value.locations if one not in self._skipped)]
        return list(parts.values())


@cache
def _fields_of(kind: type) -> list[str]:
    names = [field.name for field in fields(kind)] if is_dataclass(kind) else getattr(kind, "_fields", None)
    if names is None:
        raise _UnknownKind
    return [name for name in names if name not in _FOR_PEOPLE.get(kind, ())]
