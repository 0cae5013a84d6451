"""LTL formulas over Promela expressions: the largest parts without temporal operators are the atoms.

An atom may fail, as `a[i] == 0` does for a bad index. A formula is read as a Promela expression is, from left to
right and no further than needed: in `i < 2 -> a[i] == 0` the second atom is evaluated only where the first holds.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence, Set
from functools import cached_property

from buchi.automata.spelling import quote
from buchi.parsers.promela import syntax
from buchi.parsers.promela.unparse import unparse

_CONNECTIVES = {"&&": "&", "&": "&", "||": "|", "|": "|", "^": "xor", "!": "!", "~": "!"}
_MODALITIES = syntax.TEMPORAL - {"->", "<->"}
_SPINS_SYMBOLS = {"G": "[] ", "F": "<> "}


class Formula:
    """`text` is the formula in Spot's syntax, and `atoms` gives the expression of each proposition in it."""

    def __init__(self, tree: syntax.Node) -> None:
        self.atoms: dict[str, syntax.Node] = {}
        self.tree = tree
        self.text = self._spell(tree, quote)

    @property
    def shape(self) -> str:
        """The formula with each atom replaced by its place among the `atoms`."""
        numbers = {name: f"p{number}" for number, name in enumerate(self.atoms)}
        return self._spell(self.tree, numbers.__getitem__)

    @cached_property
    def guarded_atoms(self) -> dict[str, syntax.Node]:
        """The atoms in the order in which they are written, each with the condition under which it is needed.

        Where that is false the atom may be taken for false, since its value makes no difference to the formula.
        """
        needs: dict[str, list[list[syntax.Node]]] = {name: [] for name in self.atoms}
        for atom, premises in _occurrences(self.tree, []):
            needs[unparse(atom)].append(premises)
        guarded = dict(self.atoms)
        for name, atom in self.atoms.items():
            if all(needs[name]):
                premise = _chain("||", [_chain("&&", premises) for premises in needs[name]])
                guarded[name] = syntax.Guarded(atom.at, premise, atom)
        return guarded

    @property
    def written(self) -> str:
        """The formula in Promela's syntax, with macros expanded."""
        return unparse(_in_spins_symbols(self.tree))

    def conjuncts(self) -> list[Formula]:
        """The operands of the outermost conjunction, in their order."""
        found, pending = [], [self.tree]
        while pending:
            node = pending.pop()
            if isinstance(node, syntax.Binary) and _CONNECTIVES.get(node.symbol) == "&" and not is_atom(node):
                pending += reversed(node.operands)
            else:
                found.append(node)
        return list(map(Formula, found)) if found[1:] else [self]

    def is_refuted_by(self, letters: Sequence[Set[str]]) -> bool:
        """Do these first letters make the formula false whatever follows? May fail to see it, but is never wrong.

        Kupferman and Vardi, "Model Checking of Safety Properties", 2001: the prefix is informative.
        """
        return self._settled(self.tree, False, letters)[0]

    def is_met_by(self, letters: Sequence[Set[str]]) -> bool:
        """Do these first letters make the formula true whatever follows? May fail to see it, but is never wrong."""
        return self._settled(self.tree, True, letters)[0]

    def can_be_met_early(self) -> bool:
        """Could some first letters make it true whatever follows, going by its operators alone? `[] p` never is."""
        return _can_settle(self.tree, True)

    def can_be_refuted_early(self) -> bool:
        """Could some first letters make it false whatever follows, going by its operators alone?"""
        return _can_settle(self.tree, False)

    def _spell(self, node: syntax.Node, name_of: Callable[[str], str]) -> str:
        if isinstance(node, syntax.Number):
            return str(int(node.value != 0))
        if is_atom(node):
            self.atoms.setdefault(unparse(node), node)
            return name_of(unparse(node))
        if not isinstance(node, syntax.Unary | syntax.Binary) or node.symbol not in {*_CONNECTIVES, *syntax.TEMPORAL}:
            raise node.at.error("a temporal operator cannot be used inside an expression")
        symbol = _CONNECTIVES.get(node.symbol, node.symbol)
        if isinstance(node, syntax.Unary):
            return f"{symbol}({self._spell(node.operand, name_of)})"
        return "(" + f" {symbol} ".join([self._spell(operand, name_of) for operand in node.operands]) + ")"

    def _settled(self, node: syntax.Node, value: bool, letters: Sequence[Set[str]]) -> list[bool]:
        """For each position, and for the unknown one after the last: is the formula surely `value` there?"""
        if isinstance(node, syntax.Number):
            return [bool(node.value) == value] * (len(letters) + 1)
        if is_atom(node):
            name = unparse(node)
            return [(name in letter) == value for letter in letters] + [False]
        assert isinstance(node, syntax.Unary | syntax.Binary)
        symbol = _CONNECTIVES.get(node.symbol, node.symbol)
        if isinstance(node, syntax.Unary):
            inner = self._settled(node.operand, value != (symbol == "!"), letters)
            if symbol in "!X":
                return inner if symbol == "!" else [*inner[1:], False]
            return _until([True] * len(inner), inner) if (symbol == "F") == value else [False] * len(inner)
        if symbol in ("<->", "xor"):
            return [False] * (len(letters) + 1)
        values = [value != (symbol == "->"), *[value] * (len(node.operands) - 1)]
        sides = [self._settled(*pair, letters) for pair in zip(node.operands, values, strict=True)]
        if symbol in ("&", "|", "->"):
            return list(map(all if (symbol == "&") == value else any, zip(*sides, strict=True)))
        # A finite prefix cannot tell the weak operators from the strong.
        left, right = sides
        if (symbol in "UW") == value:
            return _until(left, right)
        return _until(right, [one and other for one, other in zip(left, right, strict=True)])


def _occurrences(node: syntax.Node, premises: list[syntax.Node]) -> Iterator[tuple[syntax.Node, list[syntax.Node]]]:
    """Each atom where it is written, with what must hold in the same state for the reading to get that far."""
    if is_atom(node):
        if not isinstance(node, syntax.Number):
            yield node, premises
        return
    assert isinstance(node, syntax.Unary | syntax.Binary)
    symbol = _CONNECTIVES.get(node.symbol, node.symbol)
    if node.symbol in _MODALITIES:  # its operands speak of other states too
        premises = []
    for operand in node.operands if isinstance(node, syntax.Binary) else [node.operand]:
        yield from _occurrences(operand, premises)
        if symbol in ("&", "|", "->"):
            premises = [*premises, *_implied(operand, symbol != "|")]


def _implied(node: syntax.Node, value: bool) -> Iterator[syntax.Node]:
    """Conditions without temporal operators that plainly hold in a state if the formula has this value there."""
    if _is_timeless(node):
        yield node if value else syntax.Unary(node.at, "!", node)
    elif isinstance(node, syntax.Unary) and _CONNECTIVES.get(node.symbol) == "!":
        yield from _implied(node.operand, not value)
    elif isinstance(node, syntax.Binary) and _CONNECTIVES.get(node.symbol) == ("&" if value else "|"):
        for operand in node.operands:
            yield from _implied(operand, value)


def _in_spins_symbols(node: syntax.Node) -> syntax.Node:
    if isinstance(node, syntax.Unary):
        return syntax.Unary(node.at, _SPINS_SYMBOLS.get(node.symbol, node.symbol), _in_spins_symbols(node.operand))
    if isinstance(node, syntax.Binary):
        return syntax.Binary(node.at, node.symbol, list(map(_in_spins_symbols, node.operands)))
    return node


def _chain(symbol: str, operands: list[syntax.Node]) -> syntax.Node:
    return syntax.Binary(operands[0].at, symbol, operands) if operands[1:] else operands[0]


def _can_settle(node: syntax.Node, value: bool) -> bool:
    if not isinstance(node, syntax.Unary | syntax.Binary) or is_atom(node):
        return True
    symbol = _CONNECTIVES.get(node.symbol, node.symbol)
    if isinstance(node, syntax.Unary):
        return symbol != ("G" if value else "F") and _can_settle(node.operand, value != (symbol == "!"))
    if symbol in ("<->", "xor"):
        return all(_can_settle(operand, True) or _can_settle(operand, False) for operand in node.operands)
    values = [value != (symbol == "->"), *[value] * (len(node.operands) - 1)]
    sides = list(map(_can_settle, node.operands, values))
    if symbol in ("&", "|", "->"):
        return all(sides) if (symbol == "&") == value else any(sides)
    return sides[1] if (symbol in "UW") == value else all(sides)


def _until(left: list[bool], right: list[bool]) -> list[bool]:
    holds = right[:]
    for at in reversed(range(len(holds) - 1)):
        holds[at] |= left[at] and holds[at + 1]
    return holds


def is_atom(node: syntax.Node) -> bool:
    """A negation, implication or equivalence at the top is left to the formula, so that atoms are shared."""
    if isinstance(node, syntax.Unary) and node.symbol == "!":
        return False
    if isinstance(node, syntax.Binary) and node.symbol in ("->", "<->"):
        return False
    return _is_timeless(node)


def _is_timeless(node: syntax.Node) -> bool:
    operators = (part.symbol for part in syntax.walk(node) if isinstance(part, syntax.Unary | syntax.Binary))
    return _MODALITIES.isdisjoint(operators)
