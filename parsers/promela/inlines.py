"""Inline definitions: as in Spin, a call is replaced by the text of the body, in braces."""

from __future__ import annotations

from buchi.parsers.promela.macros import Macro
from buchi.parsers.promela.tokens import MAX_NESTING, Allowance, Token, take_arguments

INLINED = "<inline>"
"""In `made_by` of every token that comes from the body of an inline."""


def expand_inlines(tokens: list[Token], allowance: Allowance) -> list[Token]:
    """The tokens without the definitions of inlines, and with their calls expanded."""
    inlines, pending = _definitions(tokens)
    done: list[Token] = []
    while pending:
        call = pending.pop()
        if call.text not in inlines or not pending or pending[-1].text != "(":
            done.append(call)
            continue
        if f"{call.text}()" in call.made_by:
            raise call.error(f"the inline {call.text} calls itself")
        if len(call.made_by) > MAX_NESTING:
            raise call.error(f"inlines are nested more than {MAX_NESTING} deep, which is the limit")
        parameters, body = inlines[call.text]
        given = take_arguments(pending, call)
        if given == [[]]:
            given = []
        if len(given) != len(parameters or ()) or not all(given):
            raise call.error(f"the inline {call.text} takes {len(parameters or ())} arguments")
        replacements = dict(zip(parameters or (), given, strict=True))
        if assigned := _take_assignment(done):
            replacements["return"] = assigned
        made = _instance(body, replacements, call, allowance)
        made[0].starts_line = (assigned or [call])[0].starts_line
        pending.extend(reversed(made))
    return done


def _definitions(tokens: list[Token]) -> tuple[dict[str, Macro], list[Token]]:
    """The inlines by name, and the other tokens in reverse."""
    inlines: dict[str, Macro] = {}
    others: list[Token] = []
    pending = tokens[::-1]
    while pending:
        keyword = pending.pop()
        if keyword.text != "inline":
            others.append(keyword)
            continue
        if len(pending) < 2 or pending[-1].type != "NAME" or pending[-2].text != "(":
            raise keyword.error("an inline is written as: inline name(parameters) { ... }")
        name = pending.pop()
        listed = [tokens for tokens in take_arguments(pending, name) if tokens]
        if any(len(tokens) != 1 or tokens[0].type != "NAME" for tokens in listed):
            raise name.error(f"the parameters of the inline {name.text} must be names, without types")
        if name.text in inlines:
            raise name.error(f"the inline {name.text} is defined twice")
        inlines[name.text] = Macro([token.text for (token,) in listed], _take_block(pending, name))
    return inlines, others[::-1]


def _take_block(pending: list[Token], name: Token) -> list[Token]:
    if not pending or pending[-1].text != "{":
        raise name.error(f"the inline {name.text} needs a body in braces")
    block: list[Token] = []
    depth = 0
    while pending:
        block.append(pending.pop())
        depth += (block[-1].text == "{") - (block[-1].text == "}")
        if depth == 0:
            return block
    raise name.error(f"the body of the inline {name.text} is never closed")


def _take_assignment(done: list[Token]) -> list[Token]:
    """Take `variable =` off the end, if it is there: the inline's `return` assigns to it."""
    if not done or done[-1].text != "=":
        return []
    depth = 0
    for start in range(len(done) - 2, 0, -1):
        depth += (done[start].text == "]") - (done[start].text == "[")
        if depth == 0 and done[start].type == "NAME" and done[start - 1].text != ".":
            taken = done[start:]
            del done[start:]
            return taken
    return []


def _instance(
    body: list[Token], replacements: dict[str, list[Token]], call: Token, allowance: Allowance
) -> list[Token]:
    made_by = call.made_by | {INLINED, f"{call.text}()"}
    made: list[Token] = []
    for at, token in enumerate(body):
        part = [token] if body[at - 1].text == "." else replacements.get(token.text, [token])
        allowance.spend(len(part), call)
        for number, piece in enumerate(part):
            copy = token.replaced(piece.type, piece.text)
            copy.made_by = made_by
            copy.starts_line &= number == 0
            made.append(copy)
    return made
