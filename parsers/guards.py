"""Boolean formulas over the names of propositions, in Spot's spelling or Spin's."""

from __future__ import annotations

import re
from collections.abc import Callable

from buchi.automata.circuit import FALSE, TRUE, Circuit
from buchi.automata.spelling import QUOTED, unquote
from buchi.parsers.pasted import respelled

_TOKEN = re.compile(QUOTED + r"|<->|->|&&?|\|\|?|\w+(?:[.-]\w+)*|\S")
_PRECEDENCE = {"(": 0, "<->": 1, "->": 1, "|": 2, "||": 2, "&": 3, "&&": 3, "!": 4}
_CONSTANTS = {"1": TRUE, "true": TRUE, "0": FALSE, "false": FALSE}
MAX_EXPANDED_SIZE = 1 << 22


def parse_guard(text: str, circuit: Circuit, variable: Callable[[str], int]) -> int:
    """The formula as a literal of the circuit. Raises ValueError with the cause."""
    operands: list[int] = []
    operators: list[str] = []

    def reduce_down_to(precedence: int) -> None:
        while operators and _PRECEDENCE[operators[-1]] >= precedence:
            operator, right = operators.pop(), operands.pop()
            operands.append(right ^ 1 if operator == "!" else _apply(circuit, operator, operands.pop(), right))

    wants_operand = True
    for token in _TOKEN.findall(respelled(text)):
        if wants_operand and token in ("!", "("):
            operators.append(token)
        elif wants_operand and re.match(r'\w|".', token, re.DOTALL):
            operands.append(_CONSTANTS[token] if token in _CONSTANTS else variable(unquote(token)))
            wants_operand = False
        elif not wants_operand and token == ")":
            reduce_down_to(1)
            if not operators:
                raise ValueError(f"a `)` too many in {text[:80]!r}")
            operators.pop()
        elif not wants_operand and token in _PRECEDENCE and token not in ("!", "("):
            reduce_down_to(max(_PRECEDENCE[token], 2))  # arrows group to the right
            operators.append(token)
            wants_operand = True
        else:
            raise ValueError(f"unexpected {token!r} in {text[:80]!r}")
    if not wants_operand:
        reduce_down_to(1)
    if wants_operand or operators:
        raise ValueError(f"the formula {text[:80]!r} is not complete")
    if circuit.size(operands[0]) > MAX_EXPANDED_SIZE:
        raise ValueError(f"the formula expands past the limit of {MAX_EXPANDED_SIZE:,} propositions")
    return operands[0]


def _apply(circuit: Circuit, operator: str, left: int, right: int) -> int:
    if operator == "<->":
        return circuit.disjoin(circuit.conjoin(left, right), circuit.conjoin(left ^ 1, right ^ 1))
    if operator[0] == "&":
        return circuit.conjoin(left, right)
    return circuit.disjoin(left ^ (operator == "->"), right)
