"""Emerson-Lei acceptance conditions: Boolean formulas over Inf(n) and Fin(n). Mark sets are bit masks."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from buchi.base.errors import UsageError

MAX_SETS = 64
MAX_CLAUSES = 256

Formula = bool | tuple[Any, ...]
"""A constant, ("Inf", n), ("Fin", n), or ("&", ...) and ("|", ...) of formulas."""


def join(operator: str, operands: Iterable[Formula]) -> Formula:
    """The conjunction or disjunction, flattened and without constants or repeats."""
    neutral = operator == "&"
    kept: dict[Formula, None] = {}
    for operand in operands:
        if isinstance(operand, bool):
            if operand != neutral:
                return operand
        elif operand[0] == operator:
            kept.update(dict.fromkeys(operand[1:]))
        else:
            kept[operand] = None
    return (operator, *kept) if len(kept) > 1 else next(iter(kept), neutral)


def substitute(formula: Formula, replace: Callable[[str, int], Formula]) -> Formula:
    """The formula with each Inf and Fin replaced."""
    if isinstance(formula, bool):
        return formula
    if formula[0] in "&|":
        return join(formula[0], [substitute(operand, replace) for operand in formula[1:]])
    return replace(*formula)


def sets_under(formula: Formula, kind: str) -> int:
    """The sets that the formula names under "Inf", or under "Fin"."""
    if isinstance(formula, bool):
        return 0
    if formula[0] not in "&|":
        return 1 << formula[1] if formula[0] == kind else 0
    sets = 0
    for operand in formula[1:]:
        sets |= sets_under(operand, kind)
    return sets


def within(formula: Formula, marks: int) -> Formula:
    """Simplify the formula for cycles that can see only these marks."""
    return substitute(formula, lambda kind, number: (kind, number) if marks >> number & 1 else kind == "Fin")


def _holds(formula: Formula, seen: int, avoided: int) -> bool:
    """Return the formula's value if Inf is true of the `seen` sets, and Fin of the `avoided`."""
    if isinstance(formula, bool):
        return formula
    if formula[0] not in "&|":
        return bool((seen if formula[0] == "Inf" else avoided) >> formula[1] & 1)
    values = [_holds(operand, seen, avoided) for operand in formula[1:]]
    return all(values) if formula[0] == "&" else any(values)


def numbers(marks: int) -> tuple[int, ...]:
    return tuple([number for number in range(marks.bit_length()) if marks >> number & 1])


class Acceptance:
    """An acceptance condition over `declared` sets.

    A complemented set such as `Inf(!0)` becomes a hidden set of its own, numbered after the declared ones.
    """

    def __init__(self, formula: Formula, declared: int, complemented: tuple[int, ...] = ()) -> None:
        self.formula = formula
        self.declared = declared
        self.complemented = complemented
        self.width = declared + len(complemented)
        if self.width > MAX_SETS:
            raise UsageError(f"this needs {self.width} acceptance sets, and the limit is {MAX_SETS}")
        self.inf_sets = sets_under(formula, "Inf")
        self.fin_sets = sets_under(formula, "Fin")

    @classmethod
    def generalized_buchi(cls, sets: int) -> Acceptance:
        """A cycle must see each of the sets; with none, every cycle accepts."""
        return cls(join("&", [("Inf", number) for number in range(sets)]), sets)

    @property
    def is_generalized_buchi(self) -> bool:
        """Does the condition ask only that a cycle sees every set of `inf_sets`?"""
        formula = self.formula
        if isinstance(formula, bool):
            return formula
        return formula[0] == "Inf" or (formula[0] == "&" and all(operand[0] == "Inf" for operand in formula[1:]))

    def accepts(self, marks: int) -> bool:
        """Does a cycle that sees exactly these marks accept?"""
        return _holds(self.formula, marks, ~marks)

    def needed(self, marks: int) -> int:
        """Given marks that the condition accepts, return a minimal subset that a cycle needs.

        Any cycle that sees this subset, and no mark outside `marks`, accepts.
        """
        need = marks & self.inf_sets
        if self.is_generalized_buchi:
            return need
        for number in numbers(need):
            if _holds(self.formula, need & ~(1 << number), ~marks):
                need &= ~(1 << number)
        return need

    def clauses(self) -> list[int] | None:
        """Return the alternatives of the condition: a cycle accepts if it sees all marks of one of them.

        The result is None if the condition has a Fin, or if there are too many alternatives.
        """
        return None if self.fin_sets else _clauses(self.formula)

    def beside(self, other: Acceptance) -> Acceptance:
        """Return the condition of a product, in which the other condition's sets are numbered after these."""
        shifted = substitute(other.formula, lambda kind, number: (kind, number + self.width))
        return Acceptance(join("&", [self.formula, shifted]), self.width + other.width)

    def with_hidden(self, marks: int) -> int:
        """Add to an edge's marks the hidden sets that stand for complements."""
        for hidden, number in enumerate(self.complemented, self.declared):
            marks |= (~marks >> number & 1) << hidden
        return marks

    def visible(self, marks: int) -> tuple[int, ...]:
        """Return the numbers of an edge's declared sets, without the hidden ones."""
        return numbers(marks & ((1 << self.declared) - 1))

    def __str__(self) -> str:
        return self._text(self.formula)

    def _text(self, formula: Formula) -> str:
        if isinstance(formula, bool):
            return "t" if formula else "f"
        kind, *operands = formula
        if kind in "&|":
            texts = [f"({self._text(part)})" if part[0] in "&|" else self._text(part) for part in operands]
            return f" {kind} ".join(texts)
        hidden = operands[0] - self.declared
        return f"{kind}({operands[0]})" if hidden < 0 else f"{kind}(!{self.complemented[hidden]})"


def _clauses(formula: Formula) -> list[int] | None:
    if isinstance(formula, bool):
        return [0] if formula else []
    if formula[0] == "Inf":
        return [1 << formula[1]]
    found = [0] if formula[0] == "&" else []
    for operand in formula[1:]:
        more = _clauses(operand)
        if more is None:
            return None
        found = sorted({old | new for old in found for new in more} if formula[0] == "&" else {*found, *more})
        if len(found) > MAX_CLAUSES:
            return None
    return found
