"""Which blocks, obstacles, closures and removals to take back, so that a mission becomes feasible."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from buchi.automata.geometry import Box
from buchi.automata.labels import ALWAYS
from buchi.automata.spelling import quote, state_word, weight_text
from buchi.automata.transition_system import TransitionSystem
from buchi.automata.zones import Zone
from buchi.base.limits import Budget
from buchi.emptiness.emerson_lei import emerson_lei
from buchi.emptiness.extraction import short_lasso
from buchi.kernel.meter import Meter
from buchi.problems.reasons.situation import Lane, Situation
from buchi.problems.reasons.switches import SwitchedSpace, UnshrunkSpace
from buchi.space.live_space import LiveSpace

# Each way to mend a mission costs several searches, and a sentence has room for only a few.
MOST_WAYS = 3


class Undoing(NamedTuple):
    """One line of edits that takes something back."""

    verb: str
    """`unblock`, `open`, `+` or `clear`."""
    states: tuple[int, ...]
    """The state or the two ends that the verb applies to; none if only boxes are unblocked."""
    lanes: tuple[tuple[tuple[int, int], Lane], ...] = ()
    """The transitions that come back, each with its ends."""
    boxes: tuple[Box, ...] = ()
    """What must be unblocked for those to be driven."""
    obstacle: str = ""
    """What is cleared."""

    @property
    def places(self) -> list[tuple[int, ...]]:
        """The state, or the ends of each transition, that comes back."""
        return [pair for pair, _ in self.lanes] or [self.states] * bool(self.states)

    def line(self, situation: Situation) -> str:
        if self.verb == "clear":
            return f"clear {state_word(self.obstacle)}"
        edits = [f"unblock {state_word(box.name)}" for box in self.boxes]
        return "; ".join([*edits, self._own_edit(situation)] if self.states else edits)

    def _own_edit(self, situation: Situation) -> str:
        ends = " ".join(state_word(situation.name(state)) for state in self.states)
        if self.verb != "+":
            return f"{self.verb} {ends}"
        (label, marks, weight), model = self.lanes[0][1], situation.model
        words = ["+", ends]
        if not model.is_robot and label != ALWAYS:
            letter = model.labels.letter_of(label) or ()
            words.append(f"[{quote(*letter) if len(letter) == 1 else model.labels.text(label)}]")
        if visible := model.acceptance.visible(marks):
            words.append("{" + " ".join(map(str, visible)) + "}")
        return " ".join(words) + f"; weight {ends} {weight_text(weight)}" * (weight != 1 or situation.world.weighted)


def undoings(situation: Situation) -> dict[int, Undoing]:
    """Return all that could be taken back, by the number of its switch."""
    world, walls = situation.world, situation.walls
    blocked = (state for state in world.blocked.members() if state not in walls)
    found = {state + 1: Undoing("unblock", (state,)) for state in blocked}
    clearings = (Undoing("clear", (), obstacle=name) for name in sorted(situation.obstacles))
    return found | dict(enumerate((*_lost_lanes(situation), *clearings), world.state_count + 1))


def _lost_lanes(situation: Situation) -> Iterator[Undoing]:
    def brought_back(pair: tuple[int, int], lanes: Iterable[Lane]) -> tuple[tuple[tuple[int, int], Lane], ...]:
        return tuple((pair, (situation.label_of(pair), *lane[1:]) if situation.letters else lane) for lane in lanes)

    for pair, lanes in sorted(situation.closed.items()):
        yield Undoing("open", pair, brought_back(pair, lanes), situation.boxes_across(pair))
    for pair, lanes in sorted(situation.removed.items()):
        if not situation.letters:
            yield from (Undoing("+", pair, brought_back(pair, [lane])) for lane in lanes)
        elif pair not in situation.closed and pair not in situation.barred and not situation.world.outgoing(*pair):
            lightest = min(lanes, key=lambda lane: lane[2])
            yield Undoing("+", pair, brought_back(pair, [lightest]), situation.boxes_across(pair))
    obstructed = set().union(*situation.obstacles.values()) if situation.barred else set()
    for pair, lanes in sorted(situation.barred.items()):
        # A lane may also be barred because the robot cannot get to it, and no edit takes that back.
        if (boxes := situation.boxes_across(pair)) or pair in obstructed:
            yield Undoing("unblock", (), brought_back(pair, lanes), boxes)


def _needs(candidates: dict[int, Undoing], situation: Situation) -> dict[int, frozenset[int]]:
    """Return, for each switch that obstacles keep off, the switches of all edits that it takes to turn it on."""
    clearings: dict[tuple[int, ...], list[int]] = {}
    for switch, edit in candidates.items():
        for place in situation.obstacles[edit.obstacle] if edit.verb == "clear" else ():
            clearings.setdefault(place, []).append(switch)
    needs = {}
    for switch, edit in candidates.items() if clearings else ():
        if edit.places and (obstacles := clearings.get(edit.places[0])):
            is_an_edit = (
                bool(edit.states or edit.boxes) if edit.lanes else situation.world.is_blocked_by_edit(*edit.states)
            )
            needs[switch] = frozenset(obstacles + [switch] * is_an_edit)
    return needs


def _switched_on(edits: set[int], needs: dict[int, frozenset[int]]) -> set[int]:
    return (edits - needs.keys()) | {switch for switch, needed in needs.items() if needed <= edits}


def _effects(candidates: dict[int, Undoing], situation: Situation) -> Callable[[set[int]], set[int]]:
    """Return a function from some switches to all that their edits turn on; a box frees whatever lies in it."""

    @cache
    def freed_by(boxes: frozenset[Box]) -> set[int]:
        if not boxes or not isinstance(situation.model, TransitionSystem):
            return set()
        layout, name, freed = situation.model.layout, situation.name, Zone(boxes)
        left = situation.zones.blocked.without(sorted(boxes), layout)

        def is_free(edit: Undoing) -> bool:
            if edit.states:
                return edit.verb == "unblock" and freed.holds_node(layout, name(edit.states[0]))
            return bool(edit.lanes) and not left.touched(layout, *map(name, edit.lanes[0][0]))

        return {switch for switch, edit in candidates.items() if is_free(edit)}

    return lambda switches: switches | freed_by(frozenset(box for one in switches for box in candidates[one].boxes))


def ways_to_mend(
    product: LiveSpace, candidates: dict[int, Undoing], situation: Situation, budget: Budget
) -> list[list[Undoing]]:
    """Return a few minimal ways that have no edit in common, the shortest first; none if nothing would help.

    The product is searched once. All other searches are of its strong components and the lost edges between them.
    """
    if not candidates:
        return []
    space = SwitchedSpace(product)
    _add_lanes(space, candidates, budget)
    space.shrink(Meter(budget))
    ways: list[list[Undoing]] = []
    unused, effects = set(candidates), _effects(candidates, situation)
    needs = _needs(candidates, situation)
    while len(ways) < MOST_WAYS and (switches := _minimal_switches(space, unused, effects, needs, budget)):
        ways.append([candidates[switch] for switch in switches])
        unused -= effects(set(switches))
    return sorted(ways, key=lambda way: (len(way), sum(len(edit.boxes) for edit in way), way))


def mends(
    way: list[Undoing], product: LiveSpace, candidates: dict[int, Undoing], situation: Situation, budget: Budget
) -> bool:
    """Does the product have a run once these edits are made? The search stops at the first that it finds."""
    edits = {switch for switch, undoing in candidates.items() if undoing in way}
    switches = _switched_on(_effects(candidates, situation)(edits), _needs(candidates, situation))
    space = UnshrunkSpace(product)
    _add_lanes(space, {switch: candidates[switch] for switch in switches}, budget)
    space.switch_on(switches)
    return emerson_lei(space, space.acceptance, Meter(budget)) is not None


def _add_lanes(space: SwitchedSpace, candidates: dict[int, Undoing], budget: Budget) -> None:
    for switch, undoing in candidates.items():
        budget.check()
        if undoing.states and not undoing.lanes:
            space.add_blocked(*undoing.states)
        for (source, target), (label, marks, _) in undoing.lanes:
            space.add_lane(source, target, label, marks, switch)


def _minimal_switches(
    space: SwitchedSpace,
    allowed: set[int],
    effects: Callable[[set[int]], set[int]],
    needs: dict[int, frozenset[int]],
    budget: Budget,
) -> list[int]:
    """Take those that a short lasso needs, and try without each of them in turn."""
    space.switch_on(_switched_on(allowed, needs))
    witness = emerson_lei(space, space.acceptance, meter := Meter(budget))
    if witness is None:
        return []
    path = short_lasso(space, space.acceptance, witness, meter.states, Meter(budget))
    used = {switch for step in path.edges for switch in space.switches_of(*step)}
    needed = {edit for switch in used for edit in needs.get(switch, (switch,))}
    for switch in sorted(needed, reverse=True):
        space.switch_on(_switched_on(effects(needed - {switch}), needs))
        if emerson_lei(space, space.acceptance, Meter(budget)):
            needed.remove(switch)
    return sorted(needed)
