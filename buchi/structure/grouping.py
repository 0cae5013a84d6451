# cython: language_level=3
"""From arrays of ids to the lists that users get."""

from __future__ import annotations

from typing import Any

from cython import size_t
from cython.cimports.buchi.kernel.vectors import Ids


def sorted_by(keys: Ids) -> Ids:
    """The places of the keys in ascending order, by counting."""
    starts: Ids = Ids()
    for key in keys.data[: keys.size]:
        starts.put(key + 1, starts.get(key + 1) + 1)
    at: size_t
    for at in range(1, starts.size):
        starts.data[at] += starts.data[at - 1]
    places: Ids = Ids()
    places.extend_to(keys.size)
    for at in range(keys.size):
        places.data[starts.data[keys.data[at]]] = at
        starts.data[keys.data[at]] += 1
    return places


def pick(items: list[Any], places: Ids) -> list[Any]:
    return [items[place] for place in places.data[: places.size]]


def pick_ids(items: Ids, places: Ids) -> Ids:
    picked: Ids = Ids()
    for place in places.data[: places.size]:
        picked.push(items.get(place))
    return picked


def grouped(keys: Ids, items: list[Any]) -> list[list[Any]]:
    """The items that have the same key together, by ascending key."""
    groups: list[list[Any]] = []
    group: list[Any] = []
    places: Ids = sorted_by(keys)
    at: size_t
    for at in range(places.size):
        if not at or keys.data[places.data[at]] != keys.data[places.data[at - 1]]:
            group = []
            groups.append(group)
        group.append(items[places.data[at]])
    return groups
