"""A reason in words for people."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from itertools import groupby

from buchi.automata.spelling import QUOTED, unquote
from buchi.problems.reasons.mending import Undoing

# A sentence names at most so many things, and counts the rest.
MOST_LISTED = 6
NO_WAY_TO_MEND = "taking back blocks, closures and removals would not mend it"
_VERBS = {"unblock": "unblocking", "open": "opening", "+": "putting back", "clear": "clearing"}
_NAME = rf"{QUOTED}|[a-z_]\w*"
_GOAL = re.compile(rf"[\s(]*(?:G|\[\])?[\s(]*(?:F|<>)[\s(]*({_NAME})[\s)]*")


def names_in(formula: str) -> list[str]:
    """Return the words of a formula that may be propositions."""
    return list(dict.fromkeys(map(unquote, re.findall(_NAME, formula))))


def conflict_words(conflict: Sequence[str], out_of_reach: Sequence[str] = (), events: Sequence[str] = ()) -> str:
    """`out_of_reach` has the propositions that are to blame for a conflict of one conjunct, perhaps `events`."""
    if not conflict:
        return "no run goes on for ever from here"
    if len(conflict) > 1:
        return f"{_listed(conflict, 'and')} cannot be met together"
    places = [name for name in out_of_reach if name not in events]
    if out_of_reach and not places:
        return f"{conflict[0]} cannot be met unless the event {_listed(out_of_reach, 'or')} is raised"
    if not places:
        return f"{conflict[0]} cannot be met"
    unreached = f"{_listed(places, 'and')} cannot be reached"
    return unreached if _GOAL.fullmatch(conflict[0]) else f"{conflict[0]} cannot be met, and {unreached}"


def trespass_words(conjunct: str, labels: Collection[str]) -> str:
    """`labels` are those of the robot's state."""
    named = [name for name in names_in(conjunct) if name in labels] or sorted(labels)
    return f"the robot is in {_listed(named, 'and')}, which breaks {conjunct}"


def mending_words(ways: Sequence[Sequence[Undoing]], name: Callable[[int], str]) -> str:
    """The first way is the shortest. If that is one edit, the others of one edit are named too."""
    is_single = len(ways[0]) == 1
    edits, word = ([way[0] for way in ways if len(way) == 1], "or") if is_single else (list(ways[0]), "and")
    parts = [
        f"{_VERBS[verb]} {_listed([_object(edit, name) for edit in same], word)}"
        for verb, same in groupby(edits, lambda edit: edit.verb)
    ]
    return f"{_listed(parts, word)} would mend it"


def _object(edit: Undoing, name: Callable[[int], str]) -> str:
    ends, boxes = " -> ".join(map(name, edit.states)), " with ".join(box.name for box in edit.boxes)
    return f"{ends} after unblocking {boxes}" if ends and boxes else ends or boxes or edit.obstacle


def _listed(items: Sequence[str], word: str) -> str:
    *others, last = (
        items if len(items) <= MOST_LISTED else [*items[: MOST_LISTED - 1], f"{len(items) - MOST_LISTED + 1:,} more"]
    )
    return f"{', '.join(others)} {word} {last}" if others else last
