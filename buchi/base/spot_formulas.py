"""LTL formulas as Spot reads them: their size, their propositions and their outer structure."""

from __future__ import annotations

import re
from typing import Any

from buchi.base import ranges
from buchi.base.errors import InputError
from buchi.base.spot_bridge import QUOTED, in_turn, spot_module

# Spot parses and simplifies by recursion, and a larger formula could overflow its stack.
MAX_FORMULA_LENGTH = 100_000
MAX_FORMULA_DEPTH = 500
# Up to these sizes Spot is trusted to be quick, and is spared the cost of a child process.
SMALL_TEMPORAL_OPERATORS, SMALL_BOOLEAN_OPERATORS, SMALL_EQUIVALENCES, SMALL_FORMULA_LENGTH = 8, 16, 2, 400
# Spot's scanner loses its place there, and may then fill all memory with complaints.
COMMENT_IN_NAME = re.compile(r'(?:^"|\\.|[\n\r])/\*+["\\\n\r]')
_BRACKETED = r'\([^()"]*\)'


def skeleton_of(formula: str) -> str:
    """Return the formula with a plain name in place of each quoted one."""
    return QUOTED.sub("p", formula)


def has_few_temporal_operators(formula: str) -> bool:
    is_plain = not re.search(r"\[[^]]|\{|[^ -~]", skeleton_of(formula))
    return is_plain and temporal_operators(formula) <= SMALL_TEMPORAL_OPERATORS


def temporal_operators(formula: str) -> int:
    return len(re.findall(r"[FGXUWRMV]|\[\]|<>", skeleton_of(formula)))


def is_small(formula: str) -> bool:
    """Is Spot sure to translate the formula quickly?"""
    skeleton = skeleton_of(formula)
    return (
        has_few_temporal_operators(formula)
        and len(re.findall(r"[&|*+]+|[-=]>|/\\|\\/", skeleton)) <= SMALL_BOOLEAN_OPERATORS
        and len(re.findall(r"<[-=]+>|xor|\^", skeleton)) <= SMALL_EQUIVALENCES
        and len(skeleton) < SMALL_FORMULA_LENGTH
    )


@in_turn
def is_well_formed(formula: str) -> bool:
    return parsed(formula) is not None


@in_turn
def is_eventuality(part: str) -> bool:
    """Does the formula plainly say the same as it would with an `F` in front?"""
    formula = parsed(part, checks_size=False)
    return formula is not None and bool(formula.is_eventual())


@in_turn
def propositions_of(formula: str) -> list[str]:
    """Return the propositions that Spot keeps when it reads a well-formed formula."""
    return [atom.ap_name() for atom in spot_module().atomic_prop_collect(parsed(formula))]


@in_turn
def split_goals(formula: str) -> tuple[list[str], str] | None:
    """The Boolean `p` of each conjunct `G F p`, and the other conjuncts as one formula; None if it is malformed.

    The certificates of version 0.2 were written for a patrol that was cut in just this way. Nothing else uses it.
    """
    if "{" in QUOTED.sub("p", formula) or (whole := parsed(formula)) is None:
        return None
    spot = spot_module()
    always, eventually = spot.formula.G, spot.formula.F
    goals, others, pending = [], [], [whole]
    while pending:
        part = pending.pop()
        inner = part[0] if part._is(spot.op_G) else None
        recurring = inner[0] if inner is not None and inner._is(spot.op_F) else None
        if part._is(spot.op_And):
            pending += part
        elif inner is not None and inner._is(spot.op_And):
            pending += map(always, inner)
        elif recurring is not None and recurring.is_boolean():
            goals.append(recurring.to_str("spot"))
        elif recurring is not None and recurring._is(spot.op_And) and any(one._is(spot.op_F) for one in recurring):
            # G F(p & F q) says no more than G F p & G F q.
            rest = spot.formula.And([one for one in recurring if not one._is(spot.op_F)])
            pending += [always(eventually(rest)), *(always(one) for one in recurring if one._is(spot.op_F))]
        else:
            others.append(part)
    return sorted(set(goals)), spot.formula.And(others).to_str("spot")


@in_turn
def conjuncts(formula: str) -> list[str]:
    """The operands of the outermost conjunction, in their order and as they were written where that can be told."""
    if (whole := parsed(formula)) is None:
        # Promela's comparisons, such as `(x == 1)`, are no formulas of Spot's until they are quoted.
        quoted = re.sub(_BRACKETED, lambda part: f'"{part[0]}"' if parsed(part[0]) is None else part[0], formula)
        parts = [] if parsed(quoted) is None else conjuncts(quoted)
        return [re.sub(f'"({_BRACKETED})"', r"\1", part) for part in parts] or [formula]
    spot, pieces = spot_module(), _between_ands(formula)
    written = [parsed(piece) for piece in pieces]
    if all(part is not None and not part._is(spot.op_And) for part in written) and spot.formula.And(written) == whole:
        return list(dict(zip(written, pieces, strict=True)).values())
    return [part.to_str("spot") for part in whole] if whole._is(spot.op_And) else [formula.strip()]


@in_turn
def invariant(formula: str) -> str | None:
    """The Boolean `p`, if the formula plainly says `G p`."""
    if (whole := parsed(formula)) is None:
        return None
    spot = spot_module()
    whole = spot.negative_normal_form(whole)
    parts = list(whole) if whole._is(spot.op_And) else [whole]
    if not all(part._is(spot.op_G) and part[0].is_boolean() for part in parts):
        return None
    return spot.formula.And([part[0] for part in parts]).to_str("spot")


def parsed(formula: str, checks_size: bool = True) -> Any:
    """Return Spot's object, which may be used only `in_turn`, or None if the formula is malformed."""
    if any(map(COMMENT_IN_NAME.search, QUOTED.findall(formula))):
        return None
    if checks_size:
        check_size(skeleton_of(formula))
    read = parse_result(formula)
    return None if read.format_errors(spot_module().ostringstream()) else read.f


def parse_result(formula: str) -> Any:
    """Return what Spot's parser makes of a formula, with its complaints."""
    spot, text = spot_module(), formula.replace("\0", "?")
    if not ranges.has_long_range(text):
        return spot.parse_infix_psl(text)
    short = spot.parse_infix_psl(ranges.shortened(text))
    if short.format_errors(spot.ostringstream()):
        return short
    # Short ranges show whether Spot sees the same operands as `ranges` does.
    sample = spot.parse_infix_psl(ranges.written_out(text, shortens=True))
    is_faithful = not sample.format_errors(spot.ostringstream()) and sample.f == short.f
    return spot.parse_infix_psl(ranges.written_out(text) if is_faithful else text)


def _between_ands(formula: str) -> list[str]:
    """Split a text at each `&` outside brackets, and so each conjunction in brackets. Precedence is ignored."""
    text = formula.strip()
    pieces, depth, start, first_closed = [], 0, 0, 0
    for token in re.finditer(rf"{QUOTED.pattern}|&&?|/\\|[(){{}}]", text):
        depth += (token[0] in "({") - (token[0] in ")}")
        first_closed = first_closed or (0 if depth else token.end())
        if not depth and token[0][0] in "&/":
            pieces.append(text[start : token.start()])
            start = token.end()
    if pieces:
        return [part for piece in [*pieces, text[start:]] for part in _between_ands(piece)]
    if not text.startswith("(") or first_closed < len(text):
        return [text]
    whole = parsed(text)
    return _between_ands(text[1:-1]) if whole is not None and whole._is(spot_module().op_And) else [text]


def check_size(formula: str) -> None:
    if len(formula) > MAX_FORMULA_LENGTH:
        raise InputError(f"the formula is longer than the limit of {MAX_FORMULA_LENGTH:,} characters")
    depth = 0
    for bracket in re.findall(r"[()]", formula):
        depth += 1 if bracket == "(" else -1
        if depth > MAX_FORMULA_DEPTH:
            raise InputError(f"the formula is nested deeper than the limit of {MAX_FORMULA_DEPTH}")
    if re.search(rf"(?:(?:[FGX!~]|\[\]|<>)\s*){{{MAX_FORMULA_DEPTH}}}", formula):
        raise InputError(f"the formula is nested deeper than the limit of {MAX_FORMULA_DEPTH}")
