"""`for` and `select` as the statements that Spin expands them to, so that they pass through the same states."""

from __future__ import annotations

from buchi.parsers.promela import syntax
from buchi.promela.lower.declarations import Declarations
from buchi.promela.program.variables import CHAN, Area, Scope

WIDEST_SINGLE_CHOICE = 32
COUNTER = "(for)"
SPLICED = "for"
"""The kind of a block that opens a scope but is no location of its own."""


def expand_loop(loop: syntax.Loop, scope: Scope, declarations: Declarations) -> list[syntax.Node]:
    """The statements that stand for a loop."""
    at, variable, first, last = loop.at, loop.variable, loop.first, loop.last
    if at.type == "LITERAL_SELECT" and isinstance(first, syntax.Number) and isinstance(last, syntax.Number):
        if first.value > last.value:
            raise at.error("the range of this select is empty")
        if last.value - first.value <= WIDEST_SINGLE_CHOICE:
            values = [_number(loop, value) for value in range(first.value, last.value + 1)]
            options = [syntax.Block(at, SPLICED, [syntax.Assignment(at, variable, value)]) for value in values]
            return [syntax.Choice(at, False, options)]
    if last is not None:
        test = syntax.Binary(at, "<=" if loop.body else "<", [variable, last])
        return _counting(loop, variable, first, [test])
    assert isinstance(first, syntax.Name)
    name, found = first, scope.find(first.name)
    while found and name.field and isinstance(found.type, Area):
        found = found.type.find(name.field.name)
        name = name.field
    if found and found.length and name.index is None:
        test = syntax.Binary(at, "<=", [variable, _number(loop, found.length - 1)])
        return _counting(loop, variable, _number(loop, 0), [test])
    if not found or found.type != CHAN:
        raise first.at.error(f"for (... in {name.name}) needs an array or a channel")
    # Each message is received and sent again, so that the channel is as it was when the loop ends.
    if COUNTER not in scope.variables:
        declarator = syntax.Declarator(at, COUNTER, None, None, None)
        declarations.declare(syntax.Declaration(at, syntax.TypeName(at, "int"), [declarator]), scope)
    counter = syntax.Name(at, COUNTER)
    test = syntax.Binary(at, "<", [counter, syntax.Call(at, "len", [first])])
    rotation = [syntax.Transfer(at, first, symbol, [variable]) for symbol in "?!"]
    return _counting(loop, counter, _number(loop, 0), [test, *rotation])


def _counting(
    loop: syntax.Loop, counter: syntax.Name, first: syntax.Node, head: list[syntax.Node]
) -> list[syntax.Node]:
    at = loop.at
    increment = syntax.Assignment(at, counter, syntax.Binary(at, "+", [counter, _number(loop, 1)]), "++")
    leave: list[syntax.Node] = [syntax.Goto(at, None)]
    if loop.body:
        head = [*head, syntax.Block(at, SPLICED, loop.body.body)]
        leave.insert(0, syntax.Call(at, "else", []))
    options = [syntax.Block(at, SPLICED, leave), syntax.Block(at, SPLICED, [*head, increment])]
    return [syntax.Assignment(at, counter, first), syntax.Choice(at, True, options)]


def _number(loop: syntax.Loop, value: int) -> syntax.Number:
    return syntax.Number(loop.at, value)
