"""Statements and expressions as text again, with macros expanded."""

from __future__ import annotations

from buchi.parsers.promela import syntax

_LEVELS = ("-> <->", "||", "&&", "U W R M", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %")
_STRENGTH = {symbol: strength for strength, level in enumerate(_LEVELS) for symbol in level.split()}


def unparse(node: syntax.Node) -> str:
    """One line of Promela for an expression or a simple statement."""
    match node:
        case syntax.Number() if node.at.text not in ("skip", "true", "false") and node.at.text[0] != "'":
            return str(node.value)
        case syntax.Name():
            return node.name + _index(node.index) + (f".{unparse(node.field)}" if node.field else "")
        case syntax.Unary():
            operand = _operand(node.operand, len(_LEVELS))
            return node.symbol + " " * (node.symbol.isalpha() or operand[0] == "-") + operand
        case syntax.Binary():
            strength = _STRENGTH[node.symbol]
            first, *others = node.operands
            parts = [_operand(first, strength), *(_operand(other, strength + 1) for other in others)]
            return f" {node.symbol} ".join(parts)
        case syntax.Conditional():
            return f"({unparse(node.test)} -> {unparse(node.then)} : {unparse(node.otherwise)})"
        case syntax.Call():
            return node.word + (f"({_listed(node.arguments)})" if node.arguments else "")
        case syntax.Remote():
            return node.proctype + _index(node.pid) + node.symbol + unparse(node.member)
        case syntax.Run():
            priority = f" priority {unparse(node.priority)}" if node.priority else ""
            return f"run {node.proctype}({_listed(node.arguments)}){priority}"
        case syntax.Transfer():
            closing = {"": "", "<": ">", "[": "]"}[node.bracket]
            return f"{unparse(node.channel)}{node.symbol}{node.bracket}{_listed(node.arguments)}{closing}"
        case syntax.Assignment():
            return unparse(node.target) + (f" = {unparse(node.value)}" if node.symbol == "=" else node.symbol)
        case syntax.Goto():
            return f"goto {node.label}" if node.label else "break"
        case syntax.Declarator():
            initial = node.initial
            return f"{node.name} = " + (f"{{{_listed(initial)}}}" if isinstance(initial, list) else _initial(initial))
    return node.at.text


def _initial(value: syntax.Node | None) -> str:
    return unparse(value) if value else "0"


def _operand(node: syntax.Node, strength: int) -> str:
    is_weaker = isinstance(node, syntax.Binary) and _STRENGTH[node.symbol] < strength
    return f"({unparse(node)})" if is_weaker else unparse(node)


def _index(index: syntax.Node | None) -> str:
    return f"[{unparse(index)}]" if index else ""


def _listed(nodes: list[syntax.Node]) -> str:
    return ", ".join(map(unparse, nodes))
