# cython: language_level=3
"""The tokens of HOA."""

from __future__ import annotations

import re

import cython
from cython.cimports.buchi.parsers.hoa.tokens import is_digit, is_letter
from cython.cimports.libc.string import strlen, strncmp

from buchi.automata.spelling import unquote
from buchi.base.errors import InputError
from buchi.parsers.source import Source

_LANDMARK = re.compile(rb'"|/\*|--END--|--ABORT--|\Z')


class Aborted(Exception):
    """The writer of the stream gave up on this automaton."""


class UniversalBranching(Exception):
    """The automaton has universal branching."""


class Scanner:
    def __init__(self, source: Source, excerpts: bytes | None = None) -> None:
        """Scan the source, or else some excerpts of it, whose errors then have no meaningful place."""
        self.source = source
        self._data = source.data if excerpts is None else excerpts
        self.start = cython.cast(cython.p_const_uchar, self._data)
        self.at = self.start

    @property
    def offset(self) -> int:
        return self.at - self.start

    @offset.setter
    def offset(self, offset: int) -> None:
        self.at = self.start + cython.cast(cython.size_t, offset)

    def at_end(self) -> bool:
        return self.peek() == 0  # type: ignore[attr-defined]

    def error(self, cause: str, offset: int | None = None) -> InputError:
        return self.source.error_at(self.offset if offset is None else offset, cause)

    def unexpected(self, wanted: str) -> Exception:
        """Return the exception for a wrong next token.

        That is Aborted if the token is `--ABORT--`, which may stand anywhere.
        """
        if self.take(b"--ABORT--"):
            return Aborted()
        if self.at_end():
            return self.error(f"the file ends where {wanted} should be; is it cut short?")
        found = self._data[self.offset : self.offset + 20].split()[0].decode(errors="replace")
        return self.error(f"expected {wanted}, found {found!r}")

    def skip_to(self, token: bytes) -> bool:
        """After an error, move to the next occurrence of the token, if there is one."""
        place = self._data.find(token, self.offset)
        if place >= 0:
            self.offset = place
        return place >= 0

    def skip_past_end(self) -> None:
        while not self.take(b"--END--"):
            if self.at[0] == ord('"'):
                self.string()
                continue
            landmark = _LANDMARK.search(self._data, self.offset)
            assert landmark
            self.offset = landmark.start()
            if landmark[0] in (b"--ABORT--", b""):
                raise self.unexpected("--END--")

    def take(self, token: cython.p_const_char) -> cython.bint:
        """Move past the token if it is next."""
        if self.peek() != token[0] or strncmp(cython.cast(cython.p_const_char, self.at), token, strlen(token)):  # type: ignore[attr-defined]
            return False
        self.at += strlen(token)
        return True

    def expect(self, token: cython.p_const_char) -> cython.int:
        if not self.take(token):
            raise self.unexpected(repr(token.decode("ascii")))
        return 0

    def word(self) -> str:
        """The next identifier, alias or header name, without moving past it; empty if there is none."""
        first: cython.int = self.peek()  # type: ignore[attr-defined]
        if not (is_letter(first) or first == ord("@")):
            return ""
        end: cython.p_const_uchar = self.at + 1
        while is_letter(end[0]) or is_digit(end[0]) or end[0] == ord(".") or end[0] == ord("-"):
            end += 1
        return self.at[: end + (end[0] == ord(":")) - self.at].decode("ascii")

    def string(self) -> str:
        if self.peek() != ord('"'):  # type: ignore[attr-defined]
            raise self.unexpected("a quoted string")
        opening: cython.p_const_uchar = self.at
        has_escape: cython.bint = False
        self.at += 1
        while self.at[0] != ord('"'):
            has_escape |= self.at[0] == ord("\\")
            if not self.at[0]:
                raise self.error("this string is never closed", opening - self.start)
            self.at += 2 if self.at[0] == ord("\\") and self.at[1] else 1
        self.at += 1
        if has_escape:
            return unquote(opening[: self.at - opening].decode("utf-8"))
        return opening[1 : self.at - opening - 1].decode("utf-8")

    def _skip_comments(self) -> cython.int:
        opening: cython.p_const_uchar = self.at
        depth: cython.size_t = 0
        while True:
            if self.at[0] == ord("/") and self.at[1] == ord("*"):
                opening = opening if depth else self.at
                depth += 1
                self.at += 2
            elif not depth and not (self.at[0] == ord(" ") or ord("\t") <= self.at[0] <= ord("\r")):
                return self.at[0]
            elif self.at[0] == ord("*") and self.at[1] == ord("/"):
                depth -= 1
                self.at += 2
            elif self.at[0]:
                self.at += 1
            else:
                raise self.error("this comment is never closed", opening - self.start)

    def _bad_number(self) -> cython.long:
        if self.at_digit():  # type: ignore[attr-defined]
            raise self.error("this number is larger than the limit of 2,147,483,647")
        raise self.unexpected("a number")
