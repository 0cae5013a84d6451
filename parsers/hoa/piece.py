# cython: language_level=3
"""Some consecutive `State:` entries of a large body, read without the GIL and without knowing what came before.

A piece only recognises text that is in order; `body.py` says what is wrong with any other. It does not look inside
labels either, but numbers their texts as they first occur.

Each method that reads takes the start of a token and returns the start of the next, or NULL to give up.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.edge import Edge
from cython.cimports.buchi.kernel.machine import hash_bytes, same_bytes
from cython.cimports.buchi.kernel.pairs import PairNumbers
from cython.cimports.buchi.kernel.vectors import Bytes, Edges, Ids, Words
from cython.cimports.buchi.parsers.hoa.tokens import Text, is_digit, keep, next_token, number_below
from cython.cimports.libc.stdint import uint32_t, uint64_t
from cython.cimports.libc.string import memchr, memcmp, strchr


class Piece:
    def __init__(self, state_limit: int, set_count: int, letter_count: int) -> None:
        self.entries = Edges()
        self.edges = Words()
        self.kinds = PairNumbers()
        self._unmarked_kinds = Ids()
        self.labels = PairNumbers()
        self.captions = Words()
        self.excerpts = Bytes()
        self._state_limit = state_limit
        self._set_count = set_count
        self._letter_count = letter_count

    def read(self, window: bytes, start: size_t, limit: size_t) -> None:
        """Forget the last piece, and read the entries that begin from `start` on and before `limit`.

        The window is the text from `start` to some way past `limit`.
        """
        self.start, self.is_sound = start, False
        self.entries.size = self.edges.size = self.captions.size = self.excerpts.size = self.highest = 0
        self.kinds.clear()
        self._unmarked_kinds.release()
        self.labels.clear()
        padded: bytes = window + bytes(8)  # so that eight bytes can be read from any place
        text: Text = cython.cast(Text, padded)
        stop: Text = text + (limit - start)
        at: Text = text
        with cython.nogil:
            while at and at < stop and not memcmp(at, b"State:", 6):
                at = self._entry(next_token(at + 6))
        if at:
            self.end, self.is_sound = start + (at - text), True

    def _entry(self, at: Text) -> Text:
        state: uint32_t = 0
        label: uint32_t = 0
        marks: uint64_t = 0
        has_label: cython.bint = at[0] == ord("[")
        if has_label:
            at = self._label(at, cython.address(label))
        if at:
            at = self._state(at, cython.address(state))
        if at and at[0] == ord('"'):
            opening: Text = at
            at += 1
            while at[0] and at[0] != ord('"'):
                at += 2 if at[0] == ord("\\") and at[1] else 1
            if not at[0]:
                return cython.NULL
            self.captions.push(cython.cast(uint64_t, state) << 32 | keep(self.excerpts, opening, at + 1 - opening))
            at = next_token(at + 1)
        if at and at[0] == ord("{"):
            at = self._marks(at, cython.address(marks))
        first: size_t = self.edges.size
        if at and not has_label and at[0] == ord("["):
            while at and at[0] == ord("["):
                at = self._label(at, cython.address(label))
                if at:
                    at = self._edge(at, label, marks)
        else:
            while at and is_digit(at[0]):
                at = self._edge(at, label if has_label else self.labels.number(0, self.edges.size - first), marks)
            if not has_label and first < self.edges.size != first + self._letter_count:
                return cython.NULL
        self.entries.push(state, self.edges.size - first, marks)
        return at

    def _edge(self, at: Text, label: uint32_t, marks: uint64_t) -> Text:
        target: uint32_t = 0
        at = self._state(at, cython.address(target))
        if at and at[0] == ord("{"):
            at = self._marks(at, cython.address(marks))
        kind: uint64_t = 0 if marks else self._unmarked_kinds.get(label)
        if not kind:
            kind = self.kinds.number(label, marks) + 1
            if not marks:
                self._unmarked_kinds.put(label, kind)
        self.edges.push((kind - 1) << 32 | target)
        return at

    def _label(self, at: Text, label: cython.pointer[uint32_t]) -> Text:
        # A text of up to eight bytes is its own key. A longer one has its hash, and must be compared.
        text: Text = at + 1
        key: uint64_t = 0
        length: size_t = 0
        while text[length] != ord("]") and text[length] and length < 8:
            key = key << 8 | text[length]
            length += 1
        if text[length] != ord("]"):
            at = cython.cast(Text, strchr(cython.cast(cython.p_const_char, text + length), ord("]")))
            if not at:
                return cython.NULL
            length = at - text
            key = hash_bytes(text, length)
        label[0] = self.labels.number(length, key)
        known: cython.pointer[Edge] = self.labels.pairs.data + label[0]
        if not known.tag:
            if not length or memchr(text, ord("/"), length):  # the bracket may be in a comment
                return cython.NULL
            known.tag = keep(self.excerpts, text - 1, length + 2) + 1
        elif length > 8 and not same_bytes(self.excerpts.data + known.tag, text, length):
            return cython.NULL
        return next_token(text + length + 1)

    def _state(self, at: Text, state: cython.pointer[uint32_t]) -> Text:
        number: uint64_t = 0
        at = number_below(at, self._state_limit, cython.address(number))
        state[0] = number
        self.highest = max(self.highest, state[0])
        return at

    def _marks(self, at: Text, marks: cython.pointer[uint64_t]) -> Text:
        number: uint64_t = 0
        at = next_token(at + 1)
        while at[0] != ord("}"):
            at = number_below(at, self._set_count, cython.address(number))
            if not at:
                return cython.NULL
            marks[0] |= cython.cast(uint64_t, 1) << number
        return next_token(at + 1)
