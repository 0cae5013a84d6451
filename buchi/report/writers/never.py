"""Automata as never claims."""

from __future__ import annotations

import io
import re
from itertools import accumulate
from typing import TextIO

from buchi.automata.automaton import Automaton
from buchi.automata.spelling import PROMELA, proposition, quote
from buchi.automata.unfolding import unfolded
from buchi.base import spot_automata
from buchi.base.limits import Budget
from buchi.parsers.hoa import from_text
from buchi.report.writers import hoa

_KEYWORDS = (
    "true",
    "false",
    "skip",
    "if",
    "fi",
    "do",
    "od",
    "goto",
    "break",
    "else",
    "atomic",
    "d_step",
    "assert",
    "never",
)
# A variable, or a comparison that reads back as one proposition.
_OPERAND = r"[A-Za-z_]\w*(?:\[\w+\])?(?:[@.][A-Za-z_]\w*)*"
_EXPRESSION = re.compile(rf"{_OPERAND}(?: ?(?:[=!<>]=|[<>+*%-]) ?(?:{_OPERAND}|\d+))*\Z", re.ASCII)
# To Spot these are constants, and + and * are `or` and `and`.
_SPOTS_FORMULA = re.compile(r"(?i:true|false)\Z|[\w.]+(?: ?[+*] ?[\w.]+)+\Z")


def write(automaton: Automaton, out: TextIO, budget: Budget) -> None:
    """Write the automaton as a never claim.

    A claim has accepting states and only one set, so each of its states also counts the needed marks seen so far.
    """
    automaton = unfolded(automaton)
    if not automaton.acceptance.is_generalized_buchi:
        text = io.StringIO()
        hoa.write(automaton, text)
        automaton = from_text(spot_automata.to_state_buchi(text.getvalue(), budget), automaton.source, budget)
    need = automaton.acceptance.inf_sets
    awaited = [1 << number for number in range(need.bit_length()) if need >> number & 1]
    atoms = [_atom(name) for name in automaton.labels.propositions]

    def name(state: int, level: int) -> str:
        return f"accept_S{state}" if level == len(awaited) else f"T{level}_S{state}"

    def options(state: int, level: int) -> list[str]:
        lines = []
        for target, label, marks, _ in automaton.graph.edges_of(state):
            reached = 0 if level == len(awaited) else level
            while reached < len(awaited) and marks & awaited[reached]:
                reached += 1
            if (target, reached) not in seen:
                seen.add((target, reached))
                pending.append((target, reached))
            lines.append(f"  :: ({automaton.labels.text(label, atoms, PROMELA)}) -> goto {name(target, reached)}\n")
        return lines

    def block(label: str, lines: list[str]) -> None:
        out.write(f"{label}:\n  if\n{''.join(lines)}  fi;\n" if lines else f"{label}:\n  false;\n")

    seen: set[tuple[int, int]] = set()
    pending: list[tuple[int, int]] = []
    out.write("never {\n")
    block("T0_init", [line for state in automaton.initial for line in options(state, 0)])
    for state, level in pending:
        budget.check()
        block(name(state, level), options(state, level))
    out.write("}\n")


def unreadable_names(automaton: Automaton) -> list[str]:
    """List the propositions that Spot cannot read back from a claim, however they are spelled."""
    return [name for name in automaton.labels.propositions if name.isspace() or re.search(r"[\n\r]", name)]


def _atom(name: str) -> str:
    """Spell a proposition so that Spin, where it can, and Spot read it as one.

    Spot takes `Go && !z` for a single proposition, since G is an operator, but not `(Go) && !z`.
    """
    if name in _KEYWORDS or _SPOTS_FORMULA.match(name) or not _EXPRESSION.match(name):
        # Spot finds the end of a guard by counting parentheses, even in strings and comments.
        depths = list(accumulate(((sign == "(") - (sign == ")") for sign in name), initial=0))
        opened, closed = "(" * -min(depths), ")" * (depths[-1] - min(depths))
        text = quote(name) + f" /* {closed} */" * bool(closed)
        return f"(1 /* {opened} */ && {text})" if opened else text
    return name if proposition(name) == name else f"({name})"
