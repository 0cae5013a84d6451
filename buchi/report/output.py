"""Writing files whole, and users' text as text."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TextIO

from buchi.base.errors import UsageError
from buchi.base.writing import replacing

# Control characters, marks that reorder text, and the halves of pairs that undecodable file names leave.
_UNPRINTABLE = "[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"


def printable(text: str) -> str:
    """Return the text with escapes in place of the characters that a terminal or an XML reader would act on."""
    return re.sub(_UNPRINTABLE, lambda found: ascii(found[0])[1:-1], text)


def print_json(row: Mapping[str, Any]) -> None:
    sys.stdout.write(json.dumps(row) + "\n")
    sys.stdout.flush()


def print_notice(kind: str, message: str) -> None:
    print(f"{kind}: {printable(message)}", file=sys.stderr)


def check_writable(path: str) -> None:
    """Raise an error if the file cannot be written. Call this before a long run, so that its work is not lost."""
    folder = os.path.dirname(os.path.realpath(path))
    if path != "-" and (os.path.isdir(path) or not (os.path.exists(path) or os.access(folder, os.W_OK))):
        raise UsageError(f"cannot write {path}: it is a folder, or its folder is missing or read-only")


@contextmanager
def whole_file(path: str) -> Iterator[TextIO]:
    """Write to `path`, or to stdout for `-`. The file appears complete or stays as it was; `.gz` is compressed."""
    if path == "-":
        yield sys.stdout
        return
    with replacing(path) as draft, _open_text(draft, compress=path.lower().endswith(".gz")) as file:
        yield file


def _open_text(path: str, compress: bool) -> TextIO:
    if compress:
        import gzip

        return gzip.open(path, "wt", encoding="utf-8", errors="backslashreplace", newline="")
    return open(path, "w", encoding="utf-8", errors="backslashreplace", newline="")
