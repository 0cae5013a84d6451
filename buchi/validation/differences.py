# cython: language_level=3
"""Long lists of numbers as short texts: each word is the difference to the number before, and `D*N` is N of them.

The number before the first is 0, so 5, 6, 7, 7, 3 is `5 1*2 0 -4`.
"""

from __future__ import annotations

import cython
from cython import size_t
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.libc.stdint import int64_t

LARGEST = cython.declare(cython.const[int64_t], 0xFFFFFFFF)


def spelled(numbers: Ids, start: size_t, end: size_t) -> str:
    text: Bytes = Bytes()
    last: int64_t = 0
    end = min(end, numbers.size)
    while start < end:
        step: int64_t = numbers.data[start] - last
        count: size_t = 0
        while start < end and numbers.data[start] - last == step:
            last, start, count = numbers.data[start], start + 1, count + 1
        if text.size:
            text.push(ord(" "))
        if step < 0:
            text.push(ord("-"))
        _push_digits(text, abs(step))
        if count > 1:
            text.push(ord("*"))
            _push_digits(text, count)
    return bytes(text).decode()


@cython.cfunc
@cython.exceptval(-1, check=False)
def _push_digits(text: Bytes, number: size_t) -> cython.int:
    if number >= 10:
        _push_digits(text, number // 10)
    return text.push(ord("0") + number % 10)


def extend(numbers: Ids, items: str | list[int], most: size_t) -> bool:
    """Append a list or a text. Return False if that makes more than `most`; raise ValueError if it is malformed."""
    if isinstance(items, list):
        for item in items:
            if type(item) is not int or not 0 <= item <= LARGEST:
                raise ValueError(item)
            numbers.push(item)
        return numbers.size <= most
    text: bytes = items.encode("ascii")
    at: cython.p_char = text
    last: int64_t = 0
    while at[0]:
        sign: int64_t = -1 if at[0] == ord("-") else 1
        at += sign < 0
        step: int64_t = sign * _read_digits(cython.address(at))
        count: size_t = 1
        if at[0] == ord("*"):
            at += 1
            count = _read_digits(cython.address(at))
        if numbers.size + count > most:
            return False
        while count:
            last, count = last + step, count - 1
            if not 0 <= last <= LARGEST:
                raise ValueError(last)
            numbers.push(last)
        at += at[0] == ord(" ")
    return True


@cython.cfunc
@cython.exceptval(-1, check=False)
def _read_digits(at: cython.pp_char) -> int64_t:
    start: cython.p_char = at[0]
    number: int64_t = 0
    while ord("0") <= at[0][0] <= ord("9") and number <= LARGEST:
        number = 10 * number + at[0][0] - ord("0")
        at[0] += 1
    if at[0] == start or number > LARGEST:
        raise ValueError(number)
    return number
