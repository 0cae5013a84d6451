"""YAML as plain nodes that know their place. No object is ever constructed, and every scalar stays text,
so that states can be called `1`, `on` or `no`."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import yaml

from buchi.automata.geometry import Point
from buchi.automata.transition_system import Draft
from buchi.base.errors import InputError, suggestion
from buchi.parsers.places import state_named
from buchi.parsers.source import Source
from buchi.parsers.weights import parse_weight

MAX_NESTING = 100
LARGEST_NUMBER = 1e12
MAX_NODES_FROM_ALIASES = 2_000_000
_STANDARD = "tag:yaml.org,2002:"
_DATA_TAGS = {None, "!", "!Ts"} | {
    _STANDARD + name for name in ("str", "int", "float", "bool", "null", "seq", "map", "set", "python/tuple")
}
_NULLS = ("", "~", "null", "Null", "NULL")


@dataclass(slots=True)
class Node:
    value: str | list[Node] | dict[str, Node]
    file: str
    line: int
    column: int
    tag: str | None = None
    is_null: bool = False
    size: int = 1

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.line, self.column)

    def text(self) -> str:
        """A scalar; or a tuple of scalars, such as a pair of coordinates, joined by commas."""
        parts = [item.value for item in self.value] if isinstance(self.value, list) else [self.value]
        if not parts or not all(isinstance(part, str) and part for part in parts):
            raise self.error("expected a name or a text here")
        return ",".join(map(str, parts))

    @property
    def is_blank(self) -> bool:
        """Is it null, or a text without any letters?"""
        return self.is_null or (isinstance(self.value, str) and not self.value.strip())

    def text_or_blank(self) -> str:
        return "" if self.is_blank else self.text()

    def formula(self) -> str:
        if not isinstance(self.value, str) or self.tag == "!":
            raise self.error("put this formula in quotes: YAML gives a leading `!` or `[` a meaning of its own")
        return self.text().strip()

    def number(self) -> float:
        with suppress(ValueError):
            if isinstance(self.value, str) and abs(value := float(self.value)) < LARGEST_NUMBER:
                return value
        found = f", found {self.value[:40]!r}" if isinstance(self.value, str) else ""
        raise self.error(f"expected a number, written like 2 or -0.5{found}")

    def point(self) -> Point | None:
        """The first two numbers of a list, or None if it is anything else."""
        with suppress(InputError):
            if isinstance(self.value, list) and len(self.value) >= 2:
                return self.value[0].number(), self.value[1].number()
        return None

    def truth(self) -> bool:
        if self.text().lower() not in ("true", "yes", "on", "false", "no", "off"):
            raise self.error(f"expected true or false, found {self.text()!r}")
        return self.text().lower() in ("true", "yes", "on")

    def has(self, key: str) -> bool:
        return isinstance(self.value, dict) and key in self.value

    def items(self) -> list[Node]:
        """A list; or the members of a set, a lone value, or nothing."""
        if isinstance(self.value, dict):
            return [Node(key, node.file, node.line, node.column) for key, node in self.value.items()]
        return self.value if isinstance(self.value, list) else [] if self.is_null else [self]

    def mapping(self, allowed: Collection[str] | None = None) -> dict[str, Node]:
        if self.is_null:
            return {}
        if not isinstance(self.value, dict):
            raise self.error("expected `key: value` pairs here")
        for key, node in self.value.items():
            if allowed is not None and key not in allowed:
                raise node.error(f"unknown key {key!r}{suggestion(key, allowed)}")
        return self.value

    def get(self, key: str) -> Node:
        return self.mapping().get(key) or Node("", self.file, self.line, self.column, is_null=True)

    def require(self, key: str) -> Node:
        if self.get(key).is_null:
            raise self.error(f"`{key}:` is missing or empty")
        return self.get(key)

    def optional(self, key: str) -> Node | None:
        """Return the value of a key that may be left out.

        An empty value is an error, as it would silently change the model.
        """
        return self.require(key) if key in self.mapping() else None

    def weight(self) -> float:
        try:
            return 1 if self.is_null else parse_weight(self.text())
        except ValueError as error:
            raise self.error(getattr(error, "cause", str(error))) from None

    def flag(self, key: str, default: bool) -> bool:
        node = self.optional(key)
        return node.truth() if node else default


def state_at(draft: Draft, node: Node) -> int:
    name = node.text()
    try:
        return state_named(draft, name)
    except ValueError as error:
        raise node.error(str(error)) from None


def load(source: Source) -> Node:
    try:
        return _compose(source)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or str(error).splitlines()[0]
        if mark and "\t" in "".join(source.text.split("\n")[mark.line : mark.line + 1]):
            cause += "; YAML allows no tabs in indentation"
        raise InputError(
            f"not valid YAML: {cause}", source.name, mark and mark.line + 1, mark and mark.column + 1
        ) from None


def _compose(source: Source) -> Node:
    top: list[Node] = []
    opened: list[tuple[Node, list[Node], Any]] = []
    anchors: dict[str, Node] = {}
    from_aliases = 0
    event: Any
    for count, event in enumerate(yaml.parse(source.text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))):
        if not count % 4096:
            source.budget.check()
        if isinstance(event, yaml.CollectionEndEvent):
            node, children, event = opened.pop()
            node.value = _pairs(children) if isinstance(event, yaml.MappingStartEvent) else children
            node.size += sum(child.size for child in children)
        elif isinstance(event, yaml.NodeEvent):
            node = _begin(event, source.name)
        else:
            continue
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise node.error(f"the alias *{event.anchor} is not defined before it, or contains itself")
            from_aliases += anchors[event.anchor].size
            if from_aliases > MAX_NODES_FROM_ALIASES:
                raise node.error(f"aliases expand past the limit of {MAX_NODES_FROM_ALIASES:,} values")
            node = anchors[event.anchor]
        elif isinstance(event, yaml.CollectionStartEvent) and node.value == "":
            if len(opened) == MAX_NESTING:
                raise node.error(f"nested deeper than the limit of {MAX_NESTING}")
            opened.append((node, [], event))
            continue
        elif event.anchor:
            anchors[event.anchor] = node
        (opened[-1][1] if opened else top).append(node)
    documents = [node for node in top if not node.is_null]
    if len(documents) > 1:
        raise documents[1].error("a second YAML document begins here, and a file holds one model")
    if not documents:
        raise InputError("the file is empty", source.name)
    return documents[0]


def _begin(event: Any, file: str) -> Node:
    value, tag = getattr(event, "value", ""), getattr(event, "tag", None)
    node = Node(value, file, event.start_mark.line + 1, event.start_mark.column + 1, tag)
    if tag == "!Markov":
        raise node.error(
            "this is a Markov decision process (LOMAP's `!Markov`), whose moves have probabilities; "
            "buchi reads LOMAP's transition systems (`!Ts`), and a probabilistic checker such as PRISM takes these"
        )
    if tag not in _DATA_TAGS:
        hint = "; if this is a formula, put it in quotes" if str(tag).startswith("!") else ""
        raise node.error(f"the tag {str(tag).replace(_STANDARD, '!!')} is refused: a model is data{hint}")
    node.is_null = isinstance(event, yaml.ScalarEvent) and not event.style and value in _NULLS
    return node


def _pairs(children: list[Node]) -> dict[str, Node]:
    own: dict[str, Node] = {}
    for key, value in zip(children[::2], children[1::2], strict=True):
        if key.text() in own:
            raise key.error(f"the key {key.text()!r} is given twice")
        own[key.text()] = value
    merged = own.pop("<<", None)
    for defaults in [] if merged is None else merged.value if isinstance(merged.value, list) else [merged]:
        own = defaults.mapping() | own
    return own
