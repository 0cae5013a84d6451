"""Never claims over free propositions. One that ends, or fails an assertion, accepts whatever follows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

from buchi.automata.automaton import Automaton
from buchi.automata.spelling import QUOTED
from buchi.base.errors import InputError
from buchi.kernel.bulk import no_collection
from buchi.parsers.never.claim import read_claim
from buchi.parsers.source import ReadOptions, Source

_GAP = r"(?:\s|/\*(?:[^*]|\*(?!/))*(?:\*/|\Z)|//[^\n]*(?:\n|\Z))*"
_KEYWORD = re.compile(
    rf"{QUOTED}|/\*.*?(?:\*/|\Z)|//[^\n]*|(?P<never>\bnever\b(?={_GAP}(?:\w+{_GAP})?(?:\{{|\Z)))", re.DOTALL
)


def read(source: Source, options: ReadOptions) -> Iterator[Automaton | InputError]:
    """Each claim of the stream, or its error."""
    has_directives = "#" in source.text and re.search(r"(?m)^\s*#", source.text)
    text = _preprocessed(source, options) if options.defines or has_directives else source.text
    starts = [found.start() for found in _KEYWORD.finditer(text) if found["never"]] if text.count("never") > 1 else []
    lines_above = 0
    for start, end in pairwise([0, *starts[1:], len(text)]):
        indent = " " * (start - text.rfind("\n", 0, start) - 1)
        try:
            with no_collection():
                automaton = read_claim(indent + text[start:end], source)
            yield automaton
        except InputError as error:
            yield InputError(error.cause, error.file, error.line and error.line + lines_above, error.column)
        lines_above += text.count("\n", start, end)


def _preprocessed(source: Source, options: ReadOptions) -> str:
    """Apply the preprocessor, keeping every token on its line so that errors can name it."""
    from buchi.parsers.promela.preprocessor import Preprocessor

    preprocessor = Preprocessor()
    for name, value in options.defines:
        preprocessor.define(name, value)
    pieces, line = [], 1
    for token in preprocessor.tokens(source):
        pieces.append("\n" * (token.line - line) + " " * (token.spaced or token.starts_line) + token.text)
        line = max(line, token.line)
    return "".join(pieces)
