"""The types of options: how a value is written as a flag, in Python and in buchi.toml, and what is made of it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from buchi.adapters import adapt, is_from
from buchi.adapters.names import as_name
from buchi.automata.acceptance import Acceptance
from buchi.automata.model import Model
from buchi.base.errors import UsageError
from buchi.base.limits import MEBIBYTE, parse_size
from buchi.checking.tactics import ALL
from buchi.emptiness.algorithms import search_named
from buchi.emptiness.decision import MAX_THREADS
from buchi.parsers.source import fleet_number, metres, move_count

FAIL = "fail"
Move = Callable[[str], str]
Pairs = tuple[tuple[str, str], ...]
# No count is ever reached with more, and `int` refuses very long numerals.
_MOST_DIGITS = 30
_PATH = "str | os.PathLike[str]"


class OptionType(NamedTuple):
    read: Callable[[str, Any], Any]
    """Given the option's name and a user's value, return the value for a request, or raise UsageError."""
    annotation: str
    """The type of the keyword in Python."""
    toml: tuple[type, ...]
    """The types that buchi.toml may give."""
    flag: Mapping[str, Any] = {}
    """What argparse needs to know."""
    show: Callable[[Any], Any] = lambda value: value
    """Return a value as it is shown in the name of a check."""
    moved: Callable[[Any, Move], Any] = lambda value, _: value
    """Return a value with each path in it changed, as when paths count from another folder."""


def choice(*choices: str, annotation: str = "str") -> OptionType:
    def read(name: str, given: Any) -> str:
        if given not in choices:
            raise UsageError(f"{name} is {', '.join(map(repr, choices[:-1]))} or {choices[-1]!r}, not {given!r}")
        return given

    return OptionType(read, annotation, (str,), {"choices": choices})


def _as_given(_: str, given: Any) -> Any:
    return given


def _positive(name: str, given: Any) -> float:
    if not (isinstance(given, int | float) and given > 0):
        raise UsageError(f"{name.replace('_', '-')} must be a positive number, not {given!r}")
    return given


def _size(name: str, given: Any) -> int:
    return parse_size(given, name.replace("_", "-"))


def _threads(name: str, given: Any) -> int:
    if not (isinstance(given, int) and 1 <= given <= MAX_THREADS):
        raise UsageError(f"{name} must be a number from 1 to {MAX_THREADS}, not {given!r}")
    return given


def _searches(name: str, given: Any) -> int:
    if type(given) is not int or given < 1:
        raise UsageError(f"{name} must be a positive number of searches, not {given!r}")
    return given


def _count_or_all(name: str, given: Any) -> int | str:
    is_numeral = isinstance(given, str) and given.isascii() and given.isdigit()
    wanted = int(given[:_MOST_DIGITS]) if is_numeral else given
    if wanted != ALL and (type(wanted) is not int or wanted < 1):
        raise UsageError(f"{name} must be a positive number or `all`, not {given!r}")
    return wanted


def _algorithm(_: str, given: Any) -> str:
    if given != "auto":
        search_named(str(given), Acceptance(True, 0), 1)  # refuses an unknown name
    return given


def _finding(name: str, given: Any) -> bool | str:
    if given not in (True, False, FAIL):
        raise UsageError(f"{name} is true, false or {FAIL!r}, not {given!r}")
    return given


def _certificate(_: str, given: Any) -> str:
    if (path := os.fsdecode(given)) in ("", "-"):
        raise UsageError("a certificate needs the name of a file")
    return path


def formula_text(given: Any) -> str:
    if isinstance(given, str):
        return given
    if is_from(given, "spot", "formula"):
        return given.to_str("spot")
    raise UsageError(f"a formula is a string or a spot.formula, not {type(given).__name__}")


def _automaton(given: Any) -> str | Model:
    return os.fsdecode(given) if isinstance(given, str | os.PathLike) else adapt(given)


def _items(given: Any) -> list[Any]:
    """Return the items of a collection, or else the one value. Spot's formulas can be iterated, but are one value."""
    is_one = isinstance(given, str) or is_from(given, "spot", "formula") or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


def _questions(read_one: Callable[[Any], Any]) -> Callable[[str, Any], tuple[Any, ...]]:
    """Read one value or a list of them. An empty list would silently ask another question, so it is refused."""

    def read(name: str, given: Any) -> tuple[Any, ...]:
        values = given if isinstance(given, list | tuple) else [given]
        if not values:
            raise UsageError(f"{name} is an empty list, so it asks nothing")
        return tuple(map(read_one, values))

    return read


def _assignments(given: Any, form: str | None) -> list[tuple[str, Any]]:
    """Return the items of a mapping, or of a list of words `NAME=VALUE`. Without a `form`, the value may be missing."""
    if not given:
        return []
    if isinstance(given, Mapping):
        return list(given.items())
    pairs = []
    for word in _items(given):
        name, sign, value = word.partition("=")
        if form and not (name and value):
            raise UsageError(f"{form}, not {word!r}")
        pairs.append((name, value if sign else None))
    return pairs


def _labels(_: str, given: Any) -> Pairs:
    pairs = _assignments(given, "--label takes NAME=X,Y or NAME=X1,Y1..X2,Y2")
    return tuple((name, as_name(place)) for name, places in pairs for place in _items(places))


def _masks(_: str, given: Any) -> Pairs:
    pairs = _assignments(given, "--mask takes NAME=FILE")
    return tuple((name, os.fsdecode(path) if isinstance(path, os.PathLike) else str(path)) for name, path in pairs)


def _macros(_: str, given: Any) -> Pairs:
    def text(value: object) -> str:
        return "1" if value is None else str(int(value) if isinstance(value, bool) else value)

    return tuple((name, text(value)) for name, value in _assignments(given, None))


def _moved(path: Any, move: Move) -> Any:
    return move(path) if isinstance(path, str) else path


_NUMBER, _TEXTS = (int, float), (str, list)
_BARE, _REPEATED = {"action": "store_true"}, {"action": "append"}

SWITCH = OptionType(lambda _, given: bool(given), "bool", (bool,), _BARE)
FINDING = OptionType(_finding, "bool | str", (bool, str), _BARE)
TEXT = OptionType(_as_given, "str | None", (str,))
PATH = OptionType(lambda _, given: os.fsdecode(given), f"{_PATH} | None", (str,), moved=_moved)
CERTIFICATE = PATH._replace(read=_certificate)
ALGORITHM = OptionType(_algorithm, "str", (str,))
SECONDS = OptionType(_positive, "float | None", _NUMBER, {"type": float})
STATES = OptionType(_positive, "int | None", (int,), {"type": int})
THREADS = STATES._replace(read=_threads)
SEARCHES = STATES._replace(read=_searches)
COUNT_OR_ALL = OptionType(_count_or_all, "int | str | None", (str, int))
SIZE = OptionType(_size, "float | str | None", (str, *_NUMBER), show=lambda size: f"{size / MEBIBYTE:g}M")
METRES = OptionType(metres, "float | None", _NUMBER)
MOVES = OptionType(move_count, "int | None", (int,), show=str)
FLEET = OptionType(fleet_number, "int | None", (int,), show=str)
STATE = OptionType(lambda _, given: as_name(given), "str | None", (str, int))
STATE_NAMES = OptionType(
    lambda _, given: tuple(map(as_name, _items(given))), "str | Iterable[str] | None", _TEXTS, _REPEATED, " ".join
)
NAMES = STATE_NAMES._replace(read=lambda _, given: tuple(map(str, _items(given))))
WISHES = OptionType(lambda _, given: tuple(map(formula_text, _items(given))), "Any", _TEXTS, _REPEATED, ", ".join)

# Each value of these is a question of its own, or a file of them.
FORMULAS = OptionType(_questions(formula_text), "Any", _TEXTS)
AUTOMATA = OptionType(_questions(_automaton), "Any", _TEXTS, moved=_moved)
CLAIMS = OptionType(_questions(str), "str | Sequence[str] | None", _TEXTS)
FORMULA_FILES = OptionType(_questions(os.fsdecode), f"{_PATH} | Sequence[{_PATH}] | None", _TEXTS, moved=_moved)

# These are tables, which a request holds as pairs of a name and a value.
LABELS = OptionType(_labels, "Mapping[str, str | Iterable[str]] | None", (dict,), _REPEATED, list)
MACROS = OptionType(_macros, "Mapping[str, object] | None", (dict,), _REPEATED, lambda pairs: [*dict(pairs).items()])
MASKS = OptionType(
    _masks,
    f"Mapping[str, {_PATH}] | None",
    (dict,),
    _REPEATED,
    list,
    lambda pairs, move: tuple((name, move(path)) for name, path in pairs),
)
