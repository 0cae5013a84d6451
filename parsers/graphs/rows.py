# cython: language_level=3
"""The lines of an edge list as rows of cells, for one choice of separator."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import chain

import cython

from buchi.automata.spelling import QUOTED, unquote
from buchi.parsers.graphs.cells import is_weight

BLANKS = " "
"""The separator of a list whose names are set apart by any white space."""
Row = tuple[int, list[str]]
"""The number of a line, and its cells. A row whose quotes do not close has none."""

# NetworkX writes a node that is a tuple, and the attributes of an edge, without regard to the separator.
_TUPLE = r"\([^()\"\t;]*, [^()\"\t;]*\)"
_ATTRIBUTES = re.compile(r"""[\s,;|]\{(?:['"].*)?\}\s*$""")
_TUPLE_CELL = re.compile(rf"(?:^|(?<=,)) *({_TUPLE}) *(?=,|$)")
_WORD = re.compile(rf'{QUOTED}|#.*|{_TUPLE}(?!\S)|[^\s"]+|"')
_REMARK = re.compile(r"\s[#%] +[^\W\d]")
_END = "\ufeff"  # no source has this character


class Rows:
    """Can be gone through several times. Empty rows and comments are left out, and so are empty cells at the end."""

    def __init__(self, lines: list[str], separator: str, first_line: int = 1) -> None:
        self.lines = lines
        self.separator = separator
        self.first_line = first_line
        self.comments: list[int] = []
        """The lines that were last skipped as comments."""
        self._targets: set[str] | None = None

    def __iter__(self) -> Iterator[Row]:
        separator: str = self.separator
        by_blanks: cython.bint = separator == BLANKS
        lines = iter(self.lines)
        number: cython.Py_ssize_t = 0
        first_line: cython.Py_ssize_t = self.first_line
        line: str
        cells: list[str]
        self.comments = []
        for line in lines:
            number += 1
            if number < first_line:
                continue
            if not _is_plain(line):
                if self._is_comment(line):
                    self.comments.append(number)
                    continue
                cells, more_lines = self._cells(line, lines)
                if cells != [""]:
                    yield number, cells
                number += more_lines
                continue
            cells = line.split() if by_blanks else _trimmed(line.split(separator))
            if cells:
                yield number, cells

    def split(self, line: str) -> list[str]:
        """The cells of one line, even if it is a comment."""
        return self._cells(line, iter(()))[0]

    def _is_comment(self, line: str) -> bool:
        """A line that starts with `%` is an edge if its source is a target too, or is a name like such a target."""
        mark = line.lstrip()[:1]
        if mark != "%":
            return mark == "#"
        if self._targets is None:
            rows = (self.split(other) for other in self.lines if "%" in other.lstrip()[1:])
            targets = (cells[1] for cells in rows if 2 <= len(cells) <= 3 and cells[0].strip("%"))
            self._targets = {name for name in targets if name.startswith("%")}
        cells = self.split(line)
        if not 2 <= len(cells) <= 3:
            return True
        is_alike = bool(self._targets) and cells[0][1:2].isalnum() and all(map(is_weight, cells[2:]))
        return not (is_alike or cells[0] in self._targets)

    def _cells(self, line: str, following: Iterator[str]) -> tuple[list[str], int]:
        """The cells, and how many more lines a quoted one took."""
        found = _ATTRIBUTES.search(line) if "{" in line else None
        if found:
            cells = self._cells(line[: found.start()], iter(()))[0]
            if len(cells) == 2:
                return [*cells, found[0][1:].strip()], 0
        if self.separator == BLANKS:
            return _words(line), 0
        if '"' not in line:
            line = _without_remark(line, self.separator)
            if self.separator == "," and "(" in line:
                line = _TUPLE_CELL.sub(r'"\1"', line)
        if '"' not in line:
            return _trimmed(line.split(self.separator)) or [""], 0
        # A quote that is still open at the end of the file swallows the last, made-up line.
        text = (part + "\n" for part in chain([line], following, [_END]))
        reader = csv.reader(text, delimiter=self.separator, skipinitialspace=True)
        try:
            cells = next(reader)
        except csv.Error:
            return [], reader.line_num - 1
        return [] if _END in cells[-1] else _trimmed(cells) or [""], reader.line_num - 1


@cython.cfunc
def _is_plain(line: str) -> cython.bint:
    character: cython.Py_UCS4
    for character in line:  # noqa: SIM110 (this compiles to a plain loop)
        if character in '"#%{(':
            return False
    return True


@cython.cfunc
def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _words(line: str) -> list[str]:
    words = [word for word in _WORD.findall(line) if not word.startswith("#")]
    remark = next((at for at, word in enumerate(words) if at > 1 and word.startswith("%")), len(words))
    return [] if '"' in words[:remark] else [unquote(word) for word in words[:remark]]


def _without_remark(line: str, separator: str) -> str:
    """Drop a comment after the edge. `Room #1`, `Room # 1` and `50 %` are names."""
    found = _REMARK.search(line)
    return line[: found.start()] if found and separator in line[: found.start()] else line
