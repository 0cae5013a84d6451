"""The obstacles on a floor: those with a name, and what each source has observed. Each is a layer of its own."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, NamedTuple

from buchi.automata.geometry import Point
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.floor.windows import Window
from buchi.dynamic.journal import Journal


class Outline(NamedTuple):
    """A part of an obstacle, for drawing."""

    corners: list[Point]
    """The four corners of a rectangle, in turn. They are in metres, or in cells on a grid without a scale."""
    level: str = ""


class Obstacles:
    """It keeps the names apart. A subclass knows what a layer is made of, and what that closes."""

    def __init__(self, journal: Journal) -> None:
        self.named: dict[str, Any] = {}
        self.observed: dict[str, Any] = {}
        self._journal = journal

    def put(self, name: str, place: str) -> None:
        if name in self.observed:
            raise InputError(f"{name!r} is a source of observations, so an obstacle needs another name")
        try:
            layer = self._layer_at(place)
        except ValueError as error:
            raise InputError(str(error)) from None
        self._set_named(name, layer)

    def clear(self, name: str) -> str | None:
        """Take away an obstacle, or all that a source has observed."""
        if name in self.named:
            self._set_named(name, None)
        elif name in self.observed:
            self._forget(name)
        else:
            return f"there is no obstacle {name!r}{suggestion(name, [*self.named, *self.observed])}"
        return None

    def observe(self, window: Window, source: str) -> None:
        if source in self.named:
            raise InputError(f"{source!r} is an obstacle, so a source needs another name")
        self._take_in(window, source)

    def strand(self, stretch: Any) -> None:
        """On a graph, bar all lanes from a node to which the robot cannot get. With None, free them."""

    def cover_new_state(self, state: int) -> None:
        """On a map, a wall has become a state, or a state that was a wall is gone."""

    def closed_places(self) -> dict[str, Collection[tuple[int, ...]]]:
        """Return for each layer the states, or the ends of the lanes, that it would close by itself."""
        raise NotImplementedError

    def outlines(self) -> dict[str, list[Outline]]:
        """Return the ground that each layer stands on, without the radius."""
        raise NotImplementedError

    def state(self) -> dict[str, Any]:
        """Return all layers as plain data for `restore`."""
        raise NotImplementedError

    def restore(self, state: dict[str, Any]) -> None:
        raise NotImplementedError

    def _layer_at(self, place: str) -> Any:
        """Raises ValueError if there is no such place."""
        raise NotImplementedError

    def _set_named(self, name: str, layer: Any) -> None:
        """With None, take the obstacle away."""
        raise NotImplementedError

    def _take_in(self, window: Window, source: str) -> None:
        raise NotImplementedError

    def _forget(self, source: str) -> None:
        raise NotImplementedError
