# cython: language_level=3
"""Lines of edits."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from buchi.automata.geometry import point_of
from buchi.automata.spelling import QUOTED, unquote
from buchi.base.errors import InputError, suggestion
from buchi.parsers.source import clean_text, decode_narrow, wide_encoding
from buchi.parsers.weights import parse_weight

FORMS = {
    "+": "+ SRC DST [LABEL] {MARKS}",
    "-": "- SRC DST [LABEL]",
    "block": "block S",
    "unblock": "unblock S",
    "label": "label S +P, or label S -P",
    "accept": "accept S",
    "reject": "reject S",
    "start": "start S",
    "move": "move S",
    "jump": "jump S",
    "weight": "weight SRC DST W",
    "close": "close SRC DST",
    "open": "open SRC DST",
    "mission": "mission FORMULA",
    "obstacle": "obstacle NAME PLACE",
    "clear": "clear NAME",
    "at": "at X,Y",
    "event": "event NAME",
}
# Word processors turn a hyphen into these.
_MINUS_SIGNS = "-\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d"
_PIECE = re.compile(QUOTED + r'|#.*|;|[^;#"]+|"')
_NAME = rf'({QUOTED}|[^\s"]+)'
_EDGE = re.compile(rf'{_NAME}\s+{_NAME}(?:\s+\[((?:{QUOTED}|[^]"])*)\])?(?:(?:\s+|(?<=\]))\{{([0-9\s,]*)\}})?')
_PAIR = re.compile(rf"{_NAME}\s+{_NAME}(?:\s+(\S+))?")
_STATE = re.compile(_NAME)
_CHANGE = re.compile(rf"\s+([+{_MINUS_SIGNS[1:]}-])\s*{_NAME}")


class Edit(NamedTuple):
    verb: str
    """A key of FORMS; but `label` comes as `label+` or `label-`."""
    state: str
    """A state or a rectangle; for `mission`, the formula; for `event`, its name."""
    other: str = ""
    """The target of a transition, a proposition, the name of an obstacle, or the level of a pose."""
    label: str | None = None
    marks: tuple[int, ...] = ()
    weight: float | None = None
    point: tuple[float, float] | None = None
    """A pose, in metres."""


def parse_line(line: str) -> list[Edit]:
    """The edits of one update; none for a comment or a blank line."""
    if '"' not in line:
        parts = line.partition("#")[0].split(";")
    else:
        parts = [""]
        for piece in _PIECE.findall(line):
            if piece == '"':
                raise InputError("a quoted name is never closed")
            if piece == ";":
                parts.append("")
            elif piece[0] != "#":
                parts[-1] += piece
    edits: list[Edit] = []
    for part in parts:
        if part and not part.isspace():
            _parse_edit(part.strip(), edits)
    return edits


def _parse_edit(text: str, edits: list[Edit]) -> None:
    if text[0] == "+" or text[0] in _MINUS_SIGNS:
        verb, rest = "+" if text[0] == "+" else "-", text[1:].lstrip()
        found = _EDGE.fullmatch(rest)
        if not found or (verb == "-" and found[4] is not None):
            raise _malformed(verb, text)
        marks = (found[4] or "").replace(",", " ").split()
        numbers = tuple([int(mark[:9]) for mark in marks])
        edits.append(Edit(verb, unquote(found[1]), unquote(found[2]), found[3], numbers))
        return
    word = text.split(None, 1)[0]
    verb, rest = word.lower(), text[len(word) :].lstrip()
    if verb not in FORMS:
        raise InputError(f"there is no edit {word[:40]!r}{suggestion(word[:40], FORMS)}")
    if verb in ("weight", "close", "open"):
        edits.append(_lane_edit(verb, rest, text))
        return
    if verb in ("obstacle", "clear", "at"):
        edits.append(_floor_edit(verb, rest, text))
        return
    if verb == "mission" and rest:
        edits.append(Edit(verb, rest))
        return
    state = _STATE.match(rest)
    end = state.end() if state else -1
    if state and verb == "label":
        while change := _CHANGE.match(rest, end):
            edits.append(Edit("label+" if change[1] == "+" else "label-", unquote(state[1]), unquote(change[2])))
            end = change.end()
    elif state:
        edits.append(Edit(verb, unquote(state[1])))
    if not state or end != len(rest) or (verb == "label" and end == state.end()):
        raise _malformed(verb, text)


def _lane_edit(verb: str, rest: str, text: str) -> Edit:
    found = _PAIR.fullmatch(rest)
    if not found or (found[3] is None) == (verb == "weight"):
        raise _malformed(verb, text)
    try:
        return Edit(verb, unquote(found[1]), unquote(found[2]), weight=parse_weight(found[3]) if found[3] else None)
    except ValueError as error:
        raise InputError(str(error)) from None


def _floor_edit(verb: str, rest: str, text: str) -> Edit:
    if verb == "clear" and (found := _STATE.fullmatch(rest)):
        return Edit(verb, "", unquote(found[1]))
    if verb == "obstacle" and (found := _PAIR.fullmatch(rest)) and found[3] is None:
        return Edit(verb, unquote(found[2]), unquote(found[1]))
    if verb == "at":
        level, _, numbers = unquote(rest).rpartition(":")
        if point := point_of(",".join([number.strip().removesuffix("m") + "m" for number in numbers.split(",")])):
            return Edit(verb, "", unquote(level.strip()), point=point)
    raise _malformed(verb, text)


def _malformed(verb: str, text: str) -> InputError:
    return InputError(f"expected `{FORMS[verb]}`, found {text[:80]!r}")


def stream_lines(stream: BinaryIO) -> Iterator[str]:
    """Each line as soon as it is there, in whatever encoding a file could have."""
    read = getattr(stream, "read1", stream.read)
    chunk = read(1 << 16)
    while 0 < len(chunk) < 4 and b"\n" not in chunk and (more := read(1 << 16)):
        chunk += more
    if chunk.startswith(b"\x1f\x8b"):
        from buchi.parsers.source import Source

        yield from Source("-", chunk + stream.read()).text.split("\n")
        return
    wide = wide_encoding(chunk)
    decoder = codecs.getincrementaldecoder(wide or "latin-1")("replace")
    unfinished, after_return = "", False
    while chunk:
        text = decoder.decode(chunk)
        *lines, unfinished = re.split("\r\n?|\n", unfinished + (text.removeprefix("\n") if after_return else text))
        after_return = text.endswith("\r")
        for line in lines:
            yield _decoded(line, wide)
        chunk = read(1 << 16)
    yield _decoded(unfinished, wide)


def _decoded(line: str, wide: str | None) -> str:
    line = line.removesuffix("\x1a")
    return clean_text(line) if wide or line.isascii() else decode_narrow(line.encode("latin-1"))[0]
