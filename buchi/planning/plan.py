"""A plan as a value: the stops that a robot makes, with the legs between them left to the fields."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple


class Aim(Enum):
    GOOD = "a lap close to the cheapest"
    OPTIMAL = "the cheapest lap, and then the cheapest way to it"
    SHORTEST = "the least sum of one lap and the way to it"


class Stop(NamedTuple):
    """A state that is reached with the property in `progress`, and left by a step that takes it to `onward`."""

    state: int
    progress: int
    onward: int
    duty: int = 0
    """Marks that the step must have."""
    waits: bool = False
    """It is reached only by a step from the stop before it, as when the robot stays where it is."""


class Plan(NamedTuple):
    """The stops before `loop` are the way, and the others are the lap, which repeats."""

    stops: tuple[Stop, ...]
    loop: int
    exact: bool = False
    """Whether no lap is cheaper, as far as the search could prove."""
    carried: int = 0
    """So many of the first stops finish a round of an earlier plan."""

    @property
    def way(self) -> tuple[Stop, ...]:
        return self.stops[: self.loop]

    @property
    def lap(self) -> tuple[Stop, ...]:
        return self.stops[self.loop :]

    def rest_of_round(self, at: int) -> tuple[Stop, ...]:
        """Return the stops that a robot still owes in its round, if it heads for this one. The way is no round."""
        return self.stops[at : None if at >= self.loop else self.carried]

    def stretch(self, at: int) -> int:
        """Return how many stops a robot that heads for this one is bound to: the rest of its round, or just this."""
        return len(self.rest_of_round(at)) or 1

    def stop_after(self, count: int) -> int:
        """Return which stop comes after so many others."""
        return count if count < self.loop else self.loop + (count - self.loop) % len(self.lap)

    def from_stop(self, at: int) -> Plan:
        """Return the same run from a stop on. The one after the last is the first of the lap."""
        at = self.stop_after(at)
        if at < self.loop:
            return Plan(self.stops[at:], self.loop - at, self.exact)
        return Plan(self.stops[at:] + self.stops[self.loop : at], 0, self.exact)

    def behind(self, stops: tuple[Stop, ...], carried: int = 0) -> Plan:
        """Return the plan that makes these stops first."""
        return Plan(stops + self.stops, len(stops) + self.loop, self.exact, carried)


Place = tuple[int, int]
"""A state of the model, and one of the property."""
Start = list[Place] | Stop
"""A plan starts from any one of some places, or with the step that leaves a stop."""
