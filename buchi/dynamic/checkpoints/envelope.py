"""The file: a line with the version, one line for each named section, and a checksum of all that."""

from __future__ import annotations

import gzip
import json
import re
import zlib
from base64 import b64decode, b64encode
from hashlib import sha256
from typing import Any

from buchi.base.errors import InputError

# A release that adds a section which older ones must not ignore raises the version.
VERSION = 1
_FIRST_LINE = re.compile(rb"buchi checkpoint ([0-9]{1,9})\r?\n")


def section(name: str, data: Any) -> str:
    packed = zlib.compress(json.dumps(data, separators=(",", ":")).encode(), 1)
    return f"{name} {b64encode(packed).decode()}\n"


def sealed(sections: list[str]) -> str:
    body = "".join([f"buchi checkpoint {VERSION}\n", *sections])
    return f"{body}sha256 {sha256(body.encode()).hexdigest()}\n"


def opened(path: str) -> dict[str, Any]:
    """Return the data of each section, or raise InputError."""
    try:
        with open(path, "rb") as file:
            content = file.read()
    except OSError as error:
        raise InputError(f"cannot read the checkpoint: {error.strerror or error}", path) from None
    try:
        content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
        first = _FIRST_LINE.match(content)
        if not first:
            raise InputError("this is not a checkpoint of buchi, or its beginning is damaged", path)
        if int(first[1]) > VERSION:
            cause = f"this checkpoint has version {int(first[1])}, and this buchi reads up to version {VERSION}"
            raise InputError(f"{cause}; restore it with the later release that wrote it", path)
        body, _, checksum = content.replace(b"\r\n", b"\n").rpartition(b"sha256 ")
        if checksum != sha256(body).hexdigest().encode() + b"\n":
            raise damaged(path, "its checksum is wrong, or it is cut short")
        lines = (line.split(b" ") for line in body.splitlines()[1:])
        return {name.decode(): json.loads(zlib.decompress(b64decode(packed))) for name, packed in lines}
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RecursionError, zlib.error):
        raise damaged(path, "it cannot be unpacked") from None


def damaged(path: str, cause: str) -> InputError:
    return InputError(f"the checkpoint is damaged: {cause}", path)
