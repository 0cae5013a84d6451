"""The file: a line with the version, one line for each named section, and a checksum of all that."""

from __future__ import annotations

import io
import json
import re
import zlib
from base64 import b64decode, b64encode
from collections.abc import Iterable, Iterator
from hashlib import sha256
from itertools import chain
from typing import Any

from buchi.base.errors import InputError
from buchi.base.limits import MEBIBYTE, Budget
from buchi.base.unpacking import DAMAGE, GrowsTooMuch, Unpacker

# A release that adds a section which older ones must not ignore raises the version.
VERSION = 2
# A real one has three.
MOST_SECTIONS = 100
# What Python takes for an empty list, and for one more item in it.
_BYTES_OF_A_CONTAINER, _BYTES_OF_AN_ITEM = 56, 8
_FIRST_LINE = re.compile(rb"buchi checkpoint ([0-9]{1,9})\r?\n")


def section(name: str, data: Any) -> str:
    packed = zlib.compress(json.dumps(data, separators=(",", ":")).encode(), 1)
    return f"{name} {b64encode(packed).decode()}\n"


def sealed(sections: list[str]) -> str:
    body = "".join([f"buchi checkpoint {VERSION}\n", *sections])
    return f"{body}sha256 {sha256(body.encode()).hexdigest()}\n"


def opened(path: str, budget: Budget) -> dict[str, Any]:
    """Return the data of each section. Raise InputError, or LimitReached if it does not fit into memory."""
    try:
        content = _content(path, budget)
        body, _, checksum = content.replace(b"\r\n", b"\n").rpartition(b"sha256 ")
        if checksum != sha256(body).hexdigest().encode() + b"\n":
            raise damaged(path, "its checksum is wrong, or it is cut short")
        if body.count(b"\n") > 1 + MOST_SECTIONS:
            raise damaged(path, f"it has more than the limit of {MOST_SECTIONS} sections")
        unpacker, sections = Unpacker(), {}
        for line in body.split(b"\n")[1:-1]:
            name, packed = line.split(b" ", 1)
            sections[name.decode()] = _parsed(_joined(unpacker.zlib_pieces(b64decode(packed)), budget), budget)
        return sections
    except InputError:
        raise
    except GrowsTooMuch as error:
        raise damaged(path, str(error)) from None
    except (*DAMAGE, ValueError, RecursionError):
        raise damaged(path, "it cannot be unpacked") from None


def _content(path: str, budget: Budget) -> bytes:
    """The file, gunzipped if need be. Its first line is judged before the rest is taken into memory."""
    pieces = _read(path)
    start = next(pieces, b"")
    if start.startswith(b"\x1f\x8b"):
        pieces = Unpacker().gzip_pieces(_joined(chain([start], pieces), budget))
        start = next(pieces, b"")
    first = _FIRST_LINE.match(start)
    if not first:
        raise InputError("this is not a checkpoint of buchi, or its beginning is damaged", path)
    if int(first[1]) > VERSION:
        cause = f"this checkpoint has version {int(first[1])}, and this buchi reads up to version {VERSION}"
        raise InputError(f"{cause}; restore it with the later release that wrote it", path)
    return _joined(chain([start], pieces), budget)


def _read(path: str) -> Iterator[bytes]:
    try:
        with open(path, "rb") as file:
            while piece := file.read(MEBIBYTE):
                yield piece
    except OSError as error:
        raise InputError(f"cannot read the checkpoint: {error.strerror or error}", path) from None


def _joined(pieces: Iterable[bytes], budget: Budget) -> bytes:
    whole = io.BytesIO()
    for piece in pieces:
        whole.write(piece)
        if whole.tell() > MEBIBYTE:
            budget.check_memory(whole.tell())  # whatever is done with it next makes a copy
    return whole.getvalue()


def _parsed(text: bytes, budget: Budget) -> Any:
    """The parser cannot be stopped half way, so first see whether the least that it will make has room."""
    containers = text.count(b"],") + text.count(b"},")
    budget.check_memory(len(text) + _BYTES_OF_A_CONTAINER * containers + _BYTES_OF_AN_ITEM * text.count(b","))
    return json.loads(text)


def damaged(path: str, cause: str) -> InputError:
    return InputError(f"the checkpoint is damaged: {cause}", path)
