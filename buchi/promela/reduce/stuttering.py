"""Asks Spot whether a claim can tell a state from the same state twice in a row.

If it cannot, steps that it does not see may be merged and reordered. The claim is written as an automaton over its
comparisons. A statement of the model that fails counts only while the claim can still move, so that is part of the
language too: from any state, a letter with the extra proposition 0 stands for such a failure, and is accepted.

A condition that may fail, as `a[i] == 1` does, is two propositions: its value, and whether it fails. Spot takes all
propositions to be unrelated. That gives it more words than a model has, so what it shows holds for the model too.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from buchi.automata.acceptance import Acceptance
from buchi.base import spot_automata
from buchi.base.errors import LimitReached, UsageError
from buchi.base.limits import Budget
from buchi.promela.lower.channels import always_fails
from buchi.promela.program import ir
from buchi.promela.program.layout import Kind
from buchi.promela.program.proctypes import Location, Proctype

# Spot has to complement the automaton, and beyond these sizes it seldom finishes in the time that it gets.
MOST_LOCATIONS, MOST_EDGES = 64, 1000
_OPPOSITE = {"!=": "==", ">=": "<", "<=": ">"}


class _Unclear(Exception):
    """The claim does something that an automaton over its comparisons cannot say."""


def why_steps_count(claim: Proctype, acceptance: Acceptance, budget: Budget) -> str | None:
    """None if the claim is shown to be stutter-invariant."""
    try:
        is_invariant = spot_automata.is_stutter_invariant(_Translator(claim, acceptance).text(), budget)
    except _Unclear as unclear:
        return f"the claim {unclear}, and so is not known to be stutter-invariant"
    except UsageError:
        return "Spot, which could show that the claim is stutter-invariant, is not installed"
    except LimitReached:
        budget.check()
        return "Spot took too long to show that the claim is stutter-invariant"
    return None if is_invariant else "the claim is not stutter-invariant"


class _Translator:
    def __init__(self, claim: Proctype, acceptance: Acceptance) -> None:
        self._claim, self._acceptance = claim, acceptance
        self._atoms: dict[Hashable, int] = {}
        self._sink = len(claim.locations)

    def text(self) -> str:
        """In HOA. The sink has a mark of its own, beyond those of the claim."""
        if self._claim.area.variables:
            raise _Unclear("has variables")
        lines = []
        for location in self._claim.locations[: MOST_LOCATIONS + 1]:
            lines += [f"State: {location.number}", f"[0] {self._sink}"]
            for label, target, marks in self._edges(location, ()):
                numbers = " ".join(str(bit) for bit in range(marks.bit_length()) if marks >> bit & 1)
                lines.append(f"[!0 & {label}] {target} {{{numbers}}}")
                if len(lines) > MOST_EDGES or self._sink > MOST_LOCATIONS:
                    raise _Unclear("is large")
        sets, names = self._acceptance.width, " ".join(f'"p{number}"' for number in range(len(self._atoms) + 1))
        header = ["HOA: v1", "Start: 0", f"AP: {len(self._atoms) + 1} {names}"]
        header += [f"Acceptance: {sets + 1} ({Acceptance(self._acceptance.formula, sets)}) | Inf({sets})", "--BODY--"]
        return "\n".join([*header, *lines, f"State: {self._sink}", f"[t] {self._sink} {{{sets}}}", "--END--"])

    def _edges(self, location: Location, passed: tuple[Location, ...]) -> Iterator[tuple[str, int, int]]:
        """The label, target and marks of each whole step. One that fails leads to the sink."""
        is_ordered = len({option.group for option in location.options if not option.level}) < len(location.options)
        if location in passed or location.in_d_step or is_ordered:
            raise _Unclear("has an escape, a d_step or an atomic loop")
        guards: list[str] = []
        for action, _, _, marks in location.options:
            guards.append(f"!({' | '.join(['f', *guards])})" if action.kind is Kind.ELSE else self._label(action.guard))
            label = guards[-1]
            if ir.may_fail(action.guard):
                yield self._failure(action.guard), self._sink, marks
            for effect in action.effects:
                if not isinstance(effect, ir.Bind) or not isinstance(effect.value, ir.Check):
                    raise _Unclear("assigns")
                passes = f"({self._label(effect.value.test)} & !{self._failure(effect.value.test)})"
                yield f"{label} & !{passes}", self._sink, marks
                label = f"{label} & {passes}"
            if action.keeps_control and not always_fails(action.effects):
                onward = self._edges(action.target, (*passed, location))
                yield from ((f"{label} & {later}", target, marks) for later, target, _ in onward)
            else:
                yield label, action.target.number, marks

    def _label(self, node: ir.Expression) -> str:
        match node:
            case ir.Const(value):
                return "t" if value else "f"
            case ir.Operation("&&" | "||" as symbol, left, right):
                return f"({self._label(left)} {symbol[0]} {self._label(right)})"
            case ir.Operation("==" | "!=" as symbol, left, right) if _is_zero(left) or _is_zero(right):
                return "!" * (symbol == "==") + self._label(right if _is_zero(left) else left)
            case ir.Operation(symbol, left, right) if symbol in _OPPOSITE:
                return "!" + self._label(ir.Operation(_OPPOSITE[symbol], left, right))
            case ir.Let(_, _, ir.Const() as value):
                return self._label(value)
        return self._proposition(_shape(node, {}))

    def _failure(self, node: ir.Expression) -> str:
        """The label of the letters on which a condition fails."""
        if not ir.may_fail(node):
            return "f"
        match node:
            case ir.Operation("&&" | "||" as symbol, left, right):
                goes_on = "!" * (symbol == "||") + self._label(left)
                return f"({self._failure(left)} | {goes_on} & {self._failure(right)})"
            case ir.Operation("==" | "!=", left, right) if _is_zero(left) or _is_zero(right):
                return self._failure(right if _is_zero(left) else left)
            case ir.Operation(symbol, left, right) if symbol in _OPPOSITE:
                return self._failure(ir.Operation(_OPPOSITE[symbol], left, right))
            case ir.Let(_, value, ir.Const()):
                return self._failure(value)
        return self._proposition(("fails", _shape(node, {})))

    def _proposition(self, shape: Hashable) -> str:
        return str(self._atoms.setdefault(shape, len(self._atoms) + 1))


def _is_zero(node: ir.Expression) -> bool:
    return isinstance(node, ir.Const) and not node.value


def _shape(node: object, temps: dict[ir.Temp, int]) -> Hashable:
    """Equal for expressions that are written alike."""
    if isinstance(node, ir.Let | ir.Search):
        temps[node.temp] = len(temps)
    if isinstance(node, ir.Temp):
        return temps.get(node, node)
    if isinstance(node, ir.Expression):
        return (type(node), *(_shape(getattr(node, slot), temps) for slot in node.__match_args__))
    return tuple(node) if isinstance(node, list) else node
