"""A measured pose on a graph whose states have positions."""

from __future__ import annotations

from heapq import heappop, heappush
from math import dist, inf

from buchi.automata.geometry import NODE_REACH, Point, foot_of, point_text
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.floor.lane_ends import LaneEnds
from buchi.dynamic.floor.locator import MOST_DRIVEN, Reading

# All in metres. The robot has come to a node when so little of the lane is left, or a third of a short one.
ARRIVAL = 0.25
# Near a junction, noise must not change lanes. So the lanes of the robot's node count as nearer by this much.
LOYALTY = 0.1
FARTHEST_FROM_A_LANE = 10.0
Pair = tuple[int, int]


class LaneLocator(LaneEnds):
    """It finds the lane of each pose, and the nodes that the robot has passed since the last."""

    def locate(self, pose: Point, level: str | None, before: Reading | None) -> Reading:
        here = self._driver.current[0] if len(self._driver.current) == 1 else None
        if level is not None and level not in (levels := self._layout.level_names):
            raise InputError(f"no node is on a level called {level!r}{suggestion(level, levels)}")
        own_level = self._level(here) if level is None and here is not None else level
        lane = self._nearest_lane(pose, own_level, here)
        start = before.pose if before else None if here is None else self._position(here)
        gap = dist(start, pose) if start else inf
        ends = self._ends_reached(lane, pose, own_level)
        self._obstacles.strand(None)
        if before and self._has_turned_back(before, lane, ends, pose, gap):
            before = self.leave(before)
        is_ahead = before is not None and before.is_ahead
        stays_ahead = before is not None and is_ahead and set(ends) == {before.state, before.lane_to}
        if before and is_ahead:
            here = self._drive_on(before, pose, ends, gap)
        way = [] if here in ends else self._way(here, ends, lane, pose, gap)
        if ends == [here] and not (before and before.lane_to is not None) and self._planned() == here:
            way = ends  # it waits, as the plan asks
        for state in way:
            self._drive_to(state)
        is_put_down = not way and here not in ends
        if is_put_down:
            (self._put_at if is_ahead else self._drive_to)(self._likeliest(ends, pose))
        if level is None and len(ends) == 1:
            self._ride_lift(pose)
        state = self._driver.current[0]
        far_end = None if len(ends) == 1 else lane[lane[0] == state]
        reading = Reading(pose, state, [pose], far_end, far_end is not None and (stays_ahead or is_put_down))
        if before and not (way or is_ahead or is_put_down) and far_end is not None and far_end == before.lane_to:
            so_far = dist(self._position(state) or pose, self._foot(before))
            reading = reading._replace(farthest=max(before.farthest, so_far))
        if far_end is not None and not reading.is_ahead and gap > MOST_DRIVEN and self._harm_behind(reading):
            self._read_here(self._letters[state])  # it was carried over what lies between
            reading = reading._replace(is_ahead=True)
        reading = self._read_zones(reading)
        return self.revisit(reading)

    def _has_turned_back(self, before: Reading, lane: Pair, ends: list[int], pose: Point, gap: float) -> bool:
        """Has the robot left its lane other than by the far end, after areas that the mission has yet to see?"""
        if before.lane_to is None or before.is_ahead or set(ends) == {before.state, before.lane_to}:
            return False
        goes_on = self._way(before.state, ends, lane, pose, gap)[:1] == [before.lane_to]
        return not goes_on and self._has_passed_something(before)

    def _drive_on(self, before: Reading, pose: Point, ends: list[int], gap: float) -> int:
        """The robot had yet to come to a node. Return the one that it makes for now, or has passed."""
        assert before.lane_to is not None
        lane, start = (before.state, before.lane_to), self._foot(before)
        positions = {end: self._position(end) or pose for end in lane}
        if set(ends) == set(lane):
            state, end = before.state, foot_of(pose, *positions.values())
        else:
            state = min(
                lane, key=lambda end: (end not in ends, dist(start, positions[end]) + dist(positions[end], pose))
            )
            end = positions[state]
        if gap <= MOST_DRIVEN and (word := self._word(start, state, end)) != self._nothing:
            self._read_here(word)
        self._put_at(state)
        return state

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
        """Return the nodes that the robot has passed since its state, up to one of the ends; none if it was carried."""
        entries = [end for end in ends if len(ends) == 1 or self._transitions.has_lane((end, lane[lane[0] == end]))]
        way = [] if here is None else self._shortest_way(here, entries, pose, gap)
        return way if gap <= MOST_DRIVEN or (len(way) == 1 and not self._breaks(self._letters[way[0]])) else []

    def _likeliest(self, ends: list[int], pose: Point) -> int:
        return min(ends, key=lambda end: dist(pose, self._position(end) or pose))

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

    def _read_zones(self, reading: Reading) -> Reading:
        """The areas along a lane are read at its end, but one that breaks the mission does so at once."""
        letter = self._ground(reading.pose, reading.state)
        if letter == self._nothing or not self._harm(letter, reading.is_ahead):
            return reading
        if reading.lane_to is None:
            self._read_here(self._letters[reading.state])
        elif not reading.is_ahead:
            reading = self.leave(reading)
        self._read_here(letter)
        return reading
