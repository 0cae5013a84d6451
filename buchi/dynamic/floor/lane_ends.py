"""Where the plan begins for a robot that is on a lane, and what the mission sees of that lane."""

from __future__ import annotations

from math import dist

from buchi.automata.geometry import NODE_REACH, Layout, Point, foot_of
from buchi.base.errors import LimitReached
from buchi.dynamic.floor.lane_obstacles import LaneObstacles, Stretch
from buchi.dynamic.floor.locator import MISSION, NOTHING, Locator, Reading
from buchi.dynamic.floor.parts import Parts
from buchi.dynamic.prospects import has_run
from buchi.dynamic.tracker import Tracker
from buchi.problems.histories import progress_on


class LaneEnds(Locator):
    """Between two nodes, the robot's state is the one that it has left. So a goal counts only once it is reached.

    If it cannot go back there, or the mission has to know that it has left, its state is an end of the lane that
    `is_ahead`. The mission sees a state only when the robot moves on from it, so until then it may be either end.
    """

    def __init__(self, parts: Parts, obstacles: LaneObstacles) -> None:
        super().__init__(parts)
        self._layout, self._names, self._transitions = parts.robot.layout, parts.names, parts.transitions
        self._obstacles, self._nothing = obstacles, self._table.letter(())

    def could_give(self, reading: Reading) -> bool:
        ends = [reading.state] if reading.lane_to is None else [reading.state, reading.lane_to]
        return all(0 <= end < len(self._names) and self._position(end) for end in ends)

    def revisit(self, reading: Reading) -> Reading:
        """Let the plan begin at an end of the lane that the robot can get to. If there is none, it is stranded."""
        self._obstacles.strand(None)
        if reading.lane_to is None:
            return reading
        if not reading.is_ahead:
            may_return = self._can_reach(reading, reading.state) and not self._has_passed_something(reading)
            if (may_return or self._planned() == reading.lane_to) and not self._harm_behind(reading):
                return reading
            reading = self.leave(reading)
        assert reading.lane_to is not None
        other = {reading.state: reading.lane_to, reading.lane_to: reading.state}
        letters = {end: (self._word(self._foot(reading), end), self._letters[end]) for end in other}
        harms = {end: max(self._harm(letter, is_next=True) for letter in letters[end]) for end in other}
        closed = self._transitions.closed
        ends = sorted(
            other, key=lambda end: (self._is_wrong_way(reading, end), harms[end], (other[end], end) in closed)
        )
        open_ends = [end for end in ends if harms[end] != MISSION and self._can_reach(reading, end)]
        open_ends = [end for end in open_ends if not self._is_spoilt_by(letters[end][0], end)]
        state = next((end for end in open_ends if self._is_feasible_from(end)), (open_ends or ends)[0])
        self._put_at(state)
        if not open_ends:
            self._obstacles.strand(Stretch(self._foot(reading), state))
        return reading._replace(state=state, lane_to=other[state])

    def leave(self, reading: Reading, word: int | None = None) -> Reading:
        assert reading.lane_to is not None
        ends = (reading.state, reading.lane_to)
        state, far_end = ends[::-1] if self._planned() == reading.lane_to else ends
        self._driver.jump(state, [self._word_behind(reading) if word is None else word])
        return reading._replace(state=state, lane_to=far_end, is_ahead=True)

    def drive_to_state(self, reading: Reading) -> None:
        if not reading.is_ahead:
            if not self._has_passed_something(reading):
                return
            self._read_here(self._word_behind(reading))
        if (word := self._word(self._foot(reading), reading.state, self._position(reading.state))) != self._nothing:
            self._read_here(word)

    def letter_under(self, reading: Reading) -> int:
        return self._ground(reading.pose, reading.state) if reading.is_ahead else self._word_behind(reading)

    def corners(self, states: list[int], lead: Tracker) -> list[Point]:
        return list(filter(None, map(self._position, states[1:])))

    def route(self, reading: Reading, states: list[int], points: list[Point]) -> list[Point]:
        position = self._position(reading.state)
        if position is None or reading.lane_to is None:
            return points
        if reading.is_ahead and self._matters(self._letters[reading.state]):
            return [position]
        if states[1:2] == [reading.lane_to]:
            return points
        if not self._can_reach(reading, reading.state):  # the plan has changed since the last pose
            return [self._position(reading.lane_to) or position]
        return [position, *points]

    def _matters(self, letter: int) -> bool:
        lead = self._driver.lead
        monitor = lead.space.monitor
        return monitor is not None and any(
            monitor.moves_of(state, letter) != monitor.moves_of(state, self._nothing) for state in lead.progress
        )

    def _put_at(self, state: int) -> None:
        """Let the plan begin at another state. That is no step of the run."""
        driver = self._driver
        if driver.current != [state]:
            driver.current, driver.put_here = [state], ()
            for tracker in driver.trackers:
                tracker.place_at([state], tracker.progress)

    def _is_feasible_from(self, state: int) -> bool:
        self._put_at(state)
        try:
            return self._driver.trackers[0].question.mission is None or not self._driver.settle()
        except LimitReached:  # the update must be made all the same, and its own search will report the limit
            return False

    def _is_spoilt_by(self, word: int, end: int) -> bool:
        """Could the mission be met from an end of the lane, but not after the areas on the way there?"""
        mission = self._driver.trackers[0]
        if word == self._nothing or mission.question.mission is None:
            return False
        monitor, now = mission.space.monitor, tuple(mission.progress)
        after = progress_on(monitor, now, (word,))
        if after == now or has_run(self._world, [end], monitor, after):
            return False
        return has_run(self._world, [end], monitor, now)

    def _can_reach(self, reading: Reading, end: int) -> bool:
        start = self._foot(reading)
        stretch = _layout_of(start, self._position(end) or start, self._level(end))
        return not (
            self._world.is_blocked(end)
            or self._is_wrong_way(reading, end)
            or self._obstacles.in_the_way(Stretch(start, end))
            or self._transitions.zones.blocked.touched(stretch, "start", "end")
        )

    def _is_wrong_way(self, reading: Reading, end: int) -> bool:
        """The robot may back out of a one-way lane that it has only just entered, or that has been closed."""
        other, transitions = reading.state if end == reading.lane_to else reading.lane_to, self._transitions
        assert other is not None
        is_one_way = not transitions.has_lane((other, end)) and (end, other) not in transitions.closed
        return is_one_way and dist(self._foot(reading), self._position(end) or reading.pose) > NODE_REACH

    def _foot(self, reading: Reading) -> Point:
        """Return the point of its lane that the robot is on."""
        assert reading.lane_to is not None
        start, end = (self._position(state) or reading.pose for state in (reading.state, reading.lane_to))
        return foot_of(reading.pose, start, end)

    def _ground(self, point: Point, node: int) -> int:
        """Return the labels of the areas that hold a point on the level of a node."""
        spot, zones = _layout_of(point, point, self._level(node)), self._transitions.zones.labels
        return self._table.letter([name for name, zone in zones.items() if zone.holds_node(spot, "start")])

    def _word(self, start: Point, node: int, end: Point | None = None, first: int | None = None) -> int:
        """Return the areas on a part of a lane. By default it begins with the ground's letter, and ends at the node."""
        stretch = _layout_of(start, end or self._position(node) or start, self._level(node))
        letters = self._ground(start, node) if first is None else first, self._nothing if end else self._letters[node]
        return self._transitions.zones.word(self._table, stretch, ("start", "end"), letters)

    def _word_behind(self, reading: Reading) -> int:
        """Return what the robot has seen since its state: out to its farthest point, and from there back to here."""
        assert reading.lane_to is not None
        state, foot = reading.state, self._foot(reading)
        start, end = (self._position(node) or foot for node in (state, reading.lane_to))
        if reading.farthest <= dist(start, foot):
            return self._word(start, state, foot, self._letters[state])
        share = reading.farthest / dist(start, end)
        turn = start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share
        out, back = self._word(start, state, turn, self._letters[state]), self._word(turn, state, foot)
        return self._table.word([*self._table.parts(out), *self._table.parts(back)[1:]])

    def _has_passed_something(self, reading: Reading) -> bool:
        """Has the robot been in an area, since it left its state, that the mission or a wish must not forget?"""
        own, *areas = self._table.parts(self._word_behind(reading))
        progresses = self._progresses() if areas else ()
        on_leaving = ((monitor, progress_on(monitor, now, (own,))) for monitor, now in progresses)
        return any(progress_on(monitor, now, (area,)) != now for monitor, now in on_leaving for area in areas)

    def _harm_behind(self, reading: Reading) -> bool:
        """Has the robot passed an area that breaks the mission or a wish since it left its state?"""
        word = self._word_behind(reading)
        return word != self._letters[reading.state] and self._harm(word, is_next=True) != NOTHING

    def _planned(self) -> int:
        lead = self._driver.lead
        try:
            return -1 if lead.question.mission is None else int(lead.next_state())
        except LimitReached:  # as in `_is_feasible_from`
            return -1

    def _position(self, state: int) -> Point | None:
        return self._layout.positions.get(self._names.name(state))

    def _level(self, state: int) -> str | None:
        return self._layout.levels.get(self._names.name(state))


def _layout_of(start: Point, end: Point, level: str | None) -> Layout:
    return Layout({"start": start, "end": end}, {} if level is None else {"start": level, "end": level})
