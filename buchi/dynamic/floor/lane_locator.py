"""A measured pose on a graph whose states have positions."""

from __future__ import annotations

from heapq import heappop, heappush
from math import dist, inf

from buchi.automata.geometry import NODE_REACH, Layout, Point, foot_of, point_text
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.floor.lane_obstacles import LaneObstacles
from buchi.dynamic.floor.locator import MOST_DRIVEN, Locator, Reading
from buchi.dynamic.floor.parts import Parts

# All in metres. The robot has come to a node when so little of the lane is left, or a third of a short one.
ARRIVAL = 0.25
# Near a junction, noise must not change lanes. So the lanes of the robot's node count as nearer by this much.
LOYALTY = 0.1
FARTHEST_FROM_A_LANE = 10.0
Pair = tuple[int, int]


class LaneLocator(Locator):
    """Between two nodes, the robot's state is the one that it has left. So a goal counts only once it is reached."""

    def __init__(self, parts: Parts, obstacles: LaneObstacles) -> None:
        super().__init__(parts)
        self._layout, self._names, self._transitions = parts.robot.layout, parts.names, parts.transitions
        self._obstacles = obstacles

    def locate(self, pose: Point, level: str | None, before: Reading | None) -> Reading:
        here = self._driver.current[0] if len(self._driver.current) == 1 else None
        if level is not None and level not in (levels := self._layout.level_names):
            raise InputError(f"no node is on a level called {level!r}{suggestion(level, levels)}")
        own_level = self._level(here) if level is None and here is not None else level
        lane = self._nearest_lane(pose, own_level, here)
        start = before.pose if before else None if here is None else self._position(here)
        gap = dist(start, pose) if start else inf
        ends = self._ends_reached(lane, pose, own_level)
        if here not in ends:
            for state in self._way(here, ends, lane, pose, gap):
                self._drive_to(state)
        if level is None:
            self._ride_lift(pose)
        state = self._driver.current[0]
        far_end = None if len(ends) == 1 or state not in lane else lane[lane[0] == state]
        reading = self.revisit(Reading(pose, state, [pose], far_end))
        self._read_zones(pose, self._level(reading.state))
        return reading

    def revisit(self, reading: Reading) -> Reading:
        """If the robot cannot go back to the node that it has left, its plan begins at the node ahead."""
        pose, state, _, far_end = reading
        if far_end is None:
            return reading
        is_one_way = bool(self._world.outgoing(state, far_end)) and not self._transitions.has_lane((far_end, state))
        is_committed = is_one_way and dist(pose, self._position(state) or pose) > NODE_REACH
        must_go_on = self._is_cut_off(pose, state) or (is_committed and self._planned() != far_end)
        if not must_go_on or self._is_cut_off(pose, far_end) or self._world.is_blocked(far_end):
            return reading
        if self._breaks(self._transitions.label_on_leaving(state, far_end)) or self._breaks(self._letters[far_end]):
            return reading
        self._drive_to(far_end)
        return Reading(pose, far_end, [pose], state)

    def lead_in(self, reading: Reading, next_state: int) -> list[Point]:
        position = self._position(reading.state)
        return [position] if position and reading.lane_to not in (None, next_state) else []

    def _nearest_lane(self, pose: Point, level: str | None, here: int | None) -> Pair:
        planned, found = (here, self._planned()), []
        for pair, (*_, start, end) in self._transitions.courses().items():
            if (level is None or level in map(self._level, pair)) and self._transitions.has_lane(pair):
                distance = dist(pose, foot_of(pose, start, end))
                loyalty = LOYALTY * ((here in pair) + (pair == planned)) if start != end else 0
                found.append((distance - loyalty, distance, pair))
        if not found or min(found)[1] > FARTHEST_FROM_A_LANE:
            on_level = "" if level is None else f" on the level {level!r}"
            raise InputError(f"no lane{on_level} is within {FARTHEST_FROM_A_LANE:g} m of {point_text(pose)}")
        return min(found)[2]

    def _ends_reached(self, lane: Pair, pose: Point, level: str | None) -> list[int]:
        """Return the end of the lane that the robot has come to, or both if it is between them."""
        start, end = self._transitions.courses()[lane][4:]
        foot, near = foot_of(pose, start, end), min(ARRIVAL, dist(start, end) / 3)
        ends = [(dist(foot, point), state) for point, state in zip((start, end), lane, strict=True)]
        is_lift = dist(start, end) <= NODE_REACH and self._level(lane[0]) != self._level(lane[1])
        reached = [one for one in ends if (one[0] <= near or is_lift) and level in (None, self._level(one[1]))]
        return [min(reached)[1]] if reached else list(dict.fromkeys(lane))

    def _way(self, here: int | None, ends: list[int], lane: Pair, pose: Point, gap: float) -> list[int]:
        """Return the nodes that the robot has passed since it left its state. The last is one of the ends."""
        entries = [end for end in ends if len(ends) == 1 or self._transitions.has_lane((end, lane[lane[0] == end]))]
        way = [] if here is None else self._shortest_way(here, entries, pose, gap)
        if way and (gap <= MOST_DRIVEN or (len(way) == 1 and not self._breaks(self._letters[way[0]]))):
            return way
        nothing = self._table.letter(())  # it was put down on the lane, so it has not been to a place with a label

        def doubt(end: int) -> tuple[bool, bool, bool, float]:
            letter = self._letters[end]
            return self._breaks(letter), end not in entries, letter != nothing, dist(pose, self._position(end) or pose)

        return [min(ends, key=doubt)]

    def _shortest_way(self, here: int, entries: list[int], pose: Point, gap: float) -> list[int]:
        """Return none if it would be a long detour. A node that breaks the mission is passed only if it has to be."""
        longest = dist(self._position(here) or pose, pose) + min(gap, MOST_DRIVEN) * 2 + 2 * NODE_REACH
        queue: list[tuple[int, float, int, list[int]]] = [(0, 0, here, [])]
        seen, found = set(), []
        while queue:
            broken, length, state, way = heappop(queue)
            if state in seen or not (position := self._position(state)):
                continue
            seen.add(state)
            if state in entries:
                found.append((length + dist(position, pose), way))
            for target, *_ in self._world.outgoing(state):
                further = length + dist(position, self._position(target) or position)
                if further <= longest or not way:
                    heappush(queue, (broken + self._breaks(self._letters[target]), further, target, [*way, target]))
        return min(found)[1] if found else []

    def _drive_to(self, state: int) -> None:
        if not self._driver.move(state):
            self._driver.jump(state, {self._transitions.label_on_leaving(one, state) for one in self._driver.current})

    def _ride_lift(self, pose: Point) -> None:
        """A pose without a level cannot show a ride. So if the plan takes a lift here, the robot has taken it."""
        ridden = {self._driver.current[0]}
        while (planned := self._planned()) >= 0 and planned not in ridden:
            here = self._driver.current[0]
            ends = (self._position(here), self._position(planned))
            if self._level(here) == self._level(planned) or not all(
                end and dist(end, pose) <= NODE_REACH for end in ends
            ):
                return
            self._drive_to(planned)
            ridden.add(planned)

    def _read_zones(self, pose: Point, level: str | None) -> None:
        """The areas along a lane are read at its end, but one that breaks the mission does so at once."""
        spot = _layout_of(pose, pose, level)
        names = [name for name, zone in self._transitions.zones.labels.items() if zone.holds_node(spot, "start")]
        if names and self._breaks(letter := self._table.letter(names)):
            self._read_here(self._letters[self._driver.current[0]])
            self._read_here(letter)

    def _is_cut_off(self, pose: Point, state: int) -> bool:
        """A robot that is too near an obstacle may still drive away from it."""
        end, level = self._position(state) or pose, self._level(state)
        room = self._obstacles.room(pose, end, [level])
        if room <= 0 and room < self._obstacles.room(pose, pose, [level]) - 1e-9:
            return True
        return bool(self._transitions.zones.blocked.touched(_layout_of(pose, end, level), "start", "end"))

    def _planned(self) -> int:
        lead = self._driver.lead
        return -1 if lead.question.mission is None else int(lead.next_state())

    def _position(self, state: int) -> Point | None:
        return self._layout.positions.get(self._names.name(state))

    def _level(self, state: int) -> str | None:
        return self._layout.levels.get(self._names.name(state))


def _layout_of(start: Point, end: Point, level: str | None) -> Layout:
    return Layout({"start": start, "end": end}, {} if level is None else {"start": level, "end": level})
