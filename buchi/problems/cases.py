"""A formula rewritten as a disjunction of cases, each a conjunction of parts and of a condition on marks.

Only the outside of the formula is touched, by laws of LTL that need no automaton. `G F p` says that the mark of the
state formula `p` is seen for ever, and `F G p` that the mark of `!p` is not, so any Boolean combination of those is a
condition.
"""

from __future__ import annotations

import re
from itertools import product
from math import prod
from typing import Any, NamedTuple

from buchi.automata.acceptance import Formula, join
from buchi.base import spot_bridge, spot_formulas

# Past these sizes, a piece of the formula stays one part.
MOST_CASES, MOST_DEPTH = 1024, 12
# Spot writes a range such as `F[0..n]` out, and prints it by recursion.
MOST_OPERATORS, MOST_NESTED_OPERATORS = 500_000, 6000


class WrittenCase(NamedTuple):
    parts: tuple[str, ...]
    conditions: tuple[str, ...]
    """State formulas. A step has mark i if condition i holds of its letter."""
    acceptance: Formula
    conjunct: str | None


@spot_bridge.in_turn
def cases_of(formula: str, negate: bool, allows_fin: bool) -> list[WrittenCase] | None:
    """Return the cases of the formula or of its negation, or None if it should be translated whole."""
    skeleton = spot_formulas.skeleton_of(formula)
    if "{" in skeleton or spot_formulas.has_few_temporal_operators(formula):
        return None
    whole = spot_formulas.parsed(formula)
    if whole is None or (re.search(r"\[[^]]", skeleton) and _is_long_when_written(whole)):
        return None
    splitter = _Splitter(allows_fin, has_quoted_names='"' in formula)
    roots = _negated_conjuncts(formula, whole) if negate else [(whole, None)]
    found = [splitter.written(pieces, conjunct) for root, conjunct in roots for pieces in splitter.cases(root, 0)]
    is_one_part = len(found) == 1 and len(found[0].parts) <= 1 and not found[0].conditions
    return None if is_one_part or not splitter.is_written_faithfully else found


@spot_bridge.in_turn
def has_only_conditions(formula: str) -> bool:
    whole, splitter = spot_formulas.parsed(formula), _Splitter(allows_fin=True)
    return whole is not None and (whole.is_tt() or splitter.condition(whole, 0) is not None)


def _negated_conjuncts(formula: str, whole: Any) -> list[tuple[Any, str | None]]:
    make, texts = spot_bridge.spot_module().formula, spot_formulas.conjuncts(formula)
    conjuncts = [spot_formulas.parsed(text, checks_size=False) for text in texts]
    if len(texts) < 2 or any(one is None for one in conjuncts) or make.And(conjuncts) != whole:
        return [(make.Not(whole), None)]
    return list(zip(map(make.Not, conjuncts), texts, strict=True))


class _Splitter:
    def __init__(self, allows_fin: bool, has_quoted_names: bool = False) -> None:
        self.spot = spot_bridge.spot_module()
        self.is_written_faithfully = True
        self._allows_fin = allows_fin
        self._has_quoted_names = has_quoted_names
        self._texts: dict[Any, str] = {}

    def cases(self, formula: Any, depth: int) -> list[list[Any]]:
        """Return conjunctions whose disjunction is the formula."""
        operator, operands = self._opened(formula) if depth < MOST_DEPTH else ("", [])
        if operator == "|":
            found = [case for operand in operands for case in self.cases(operand, depth + 1)]
            return found if len(found) <= MOST_CASES or not depth else [[formula]]
        if operator != "&":
            return [[formula]]
        factors: list[list[list[Any]]] = []
        for operand in operands:
            own = self.cases(operand, depth + 1)
            if len(own) > 1 and (self._stays_whole(operand) or len(own) * prod(map(len, factors)) > MOST_CASES):
                own = [[operand]]
            factors.append(own)
        return [[piece for case in choice for piece in case] for choice in product(*factors)]

    def _stays_whole(self, disjunction: Any) -> bool:
        return self.condition(disjunction, 0) is not None or spot_formulas.is_small(self._text(disjunction))

    def written(self, pieces: list[Any], conjunct: str | None) -> WrittenCase:
        make, marks = self.spot.formula, dict[str, int]()

        def numbered(condition: Any) -> Formula:
            if condition[0] in "&|":
                return join(condition[0], map(numbered, condition[1]))
            return condition[0], marks.setdefault(self._text(condition[1]), len(marks))

        parts, required, settling = [], [], []
        for piece in dict.fromkeys(pieces):
            condition = self.condition(piece, 0)
            if condition is not None and condition[0] == "Fin":
                settling.append(make.Not(condition[1]))  # as one part, these leave the condition generalised Büchi
            elif condition is not None and (self._allows_fin or condition[0] == "Inf"):
                required.append(numbered(condition))
            else:
                parts.append(piece)
        parts += [make.F(make.G(make.And(settling)))] if settling else []
        if len(parts) > 1 and spot_formulas.is_small(self._text(together := make.And(parts))):
            parts = [together]
        return WrittenCase(tuple(map(self._text, parts)), tuple(marks), join("&", required), conjunct)

    def condition(self, formula: Any, depth: int) -> tuple[str, Any] | None:
        """Return "Inf" or "Fin" and a state formula, or "&" or "|" and a list of such; None for any other formula."""
        make = self.spot.formula
        outer, inner = self._temporal(formula)
        second, state = self._temporal(inner) if outer else ("", formula)
        if outer + second in ("GF", "FG") and state.is_boolean():
            return ("Inf", state) if outer == "G" else ("Fin", make.Not(state))
        operator, operands = self._opened(formula) if depth < MOST_DEPTH else ("", [])
        found: list[tuple[str, Any]] = []
        for operand in operands:
            if (condition := self.condition(operand, depth + 1)) is None:
                return None
            found += condition[1] if condition[0] == operator else [condition]
        # `G F p | G F q` is `G F (p | q)`, and likewise for its negation.
        kind = "Inf" if operator == "|" else "Fin"
        if merged := [state for own, state in found if own == kind]:
            found = [*(one for one in found if one[0] != kind), (kind, make.Or(merged))]
        return (operator, found) if len(found) > 1 else next(iter(found), None)

    def _opened(self, formula: Any) -> tuple[str, list[Any]]:
        """Return "&" or "|" and the operands, if the formula is that of several; or else an empty operator."""
        make = self.spot.formula
        outer, inner = self._temporal(formula)
        if not outer:
            return self._boolean(formula)
        wrap, joint = (make.G, "&") if outer == "G" else (make.F, "|")
        operator, operands = self._boolean(inner)
        if operator == joint:
            return joint, [wrap(operand) for operand in operands]
        # `G F (p & F q)` is `G F p & G F q`, and likewise for its negation.
        second, innermost = self._temporal(inner)
        operator, operands = self._boolean(innermost) if second not in ("", outer) else ("", [])
        repeated = [operand for operand in operands if self._temporal(operand)[0] == second]
        if operator != joint or not repeated:
            return "", []
        rewrap, combine = (make.F, make.And) if outer == "G" else (make.G, make.Or)
        rest = [operand for operand in operands if operand not in repeated]
        return joint, [*([wrap(rewrap(combine(rest)))] if rest else []), *map(wrap, repeated)]

    def _boolean(self, formula: Any) -> tuple[str, list[Any]]:
        spot, make = self.spot, self.spot.formula
        if formula.is_boolean():
            return "", []
        is_negated = formula._is(spot.op_Not)
        plain = formula[0] if is_negated else formula
        if plain._is(spot.op_And) or plain._is(spot.op_Or):
            # Spot's order depends on what it has parsed before.
            is_conjunction, operands = plain._is(spot.op_And), sorted(plain, key=self._place)
        elif plain._is(spot.op_Implies):
            is_conjunction, operands = False, [make.Not(plain[0]), plain[1]]
        elif plain._is(spot.op_Equiv) or plain._is(spot.op_Xor):
            left, right = plain[0], plain[1] if plain._is(spot.op_Equiv) != is_negated else make.Not(plain[1])
            return "|", [make.And([left, right]), make.And([make.Not(left), make.Not(right)])]
        else:
            return "", []
        return "&" if is_conjunction != is_negated else "|", [make.Not(one) if is_negated else one for one in operands]

    def _temporal(self, formula: Any) -> tuple[str, Any]:
        """Return "G" or "F" and the operand, if the formula or what it negates begins with one of them."""
        is_negated = formula._is(self.spot.op_Not)
        plain = formula[0] if is_negated else formula
        if not plain._is(self.spot.op_G) and not plain._is(self.spot.op_F):
            return "", None
        operand = self.spot.formula.Not(plain[0]) if is_negated else plain[0]
        return "G" if plain._is(self.spot.op_G) != is_negated else "F", operand

    def _place(self, formula: Any) -> tuple[int, str]:
        return len(text := self._text(formula)), text

    def _text(self, formula: Any) -> str:
        if formula not in self._texts:
            text = self._texts[formula] = formula.to_str("spot")
            if self._has_quoted_names or '"' in text:  # Spot prints a name such as "V" without its quotes
                again = spot_formulas.parsed(text, checks_size=False)
                self.is_written_faithfully &= again is not None and again == formula
        return self._texts[formula]


def _is_long_when_written(whole: Any) -> bool:
    sizes: dict[Any, int] = {}
    pending = [(whole, list(whole))]
    while pending:
        formula, operands = pending[-1]
        if (unknown := next((one for one in operands if one not in sizes), None)) is not None:
            pending.append((unknown, list(unknown)))
        else:
            sizes[formula] = 1 + sum(sizes[one] for one in pending.pop()[1])
        if len(pending) > MOST_NESTED_OPERATORS or sizes.get(formula, 0) > MOST_OPERATORS:
            return True
    return False
