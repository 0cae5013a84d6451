"""Put together the reason why a mission is infeasible on a model in memory."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import compress

from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.model import Question
from buchi.base.limits import Budget
from buchi.emptiness.emerson_lei import emerson_lei
from buchi.kernel.meter import Meter
from buchi.problems.histories import progress_after, progress_on
from buchi.problems.monitors import conjuncts_of, property_for
from buchi.problems.reasons import words
from buchi.problems.reasons.conflicts import minimal_conflict
from buchi.problems.reasons.mending import Undoing, mends, undoings, ways_to_mend
from buchi.problems.reasons.situation import Situation
from buchi.problems.reasons.switches import free_sources, within_reach
from buchi.problems.reasons.why import Confinement, Why
from buchi.problems.wishes import all_of
from buchi.space.live_space import LiveSpace
from buchi.space.monitor import Monitor
from buchi.space.properties import Property
from buchi.space.world import World

# A mission has exponentially many parts, so only so many of their translations are kept.
MOST_MONITORS_KEPT = 256


class Explainer:
    """It explains one mission, and keeps the monitors of its parts for the next time."""

    def __init__(self, model: Automaton, question: Question, budget: Budget) -> None:
        """The model must be `prepared_for` the question."""
        self.question = question
        self._model = model
        self._budget = budget
        self._conjuncts = conjuncts_of(str(question.mission))
        self._monitor = lru_cache(MOST_MONITORS_KEPT)(self._translate)

    def explain(self, situation: Situation, product: LiveSpace | None = None) -> Why:
        """The mission must be infeasible. `product` is the mission's own, if there is one already."""
        whole = product or self._product(situation, tuple(self._conjuncts))
        alone = LiveSpace(situation.world, None, self._model.acceptance)
        alone.start_at(situation.current, [0])
        reached, labels = within_reach(alone, Meter(self._budget))
        if not self._has_run(alone):
            conflict, cause = [], _why_stuck(situation)
        elif culprit := self._culprit(situation, list(labels)):
            conflict, cause = [culprit], self._blame(situation, culprit, reached, labels)
        else:
            suspects = self._conjuncts if whole.width else self._suspects(situation)
            conflict = minimal_conflict(
                suspects, lambda parts: not parts or self._has_run(self._product(situation, parts))
            )
            cause = (
                self._blame(situation, conflict[0], None, ()) if len(conflict) == 1 else words.conflict_words(conflict)
            )
            if len(conflict) > 1:
                reached, _ = within_reach(self._product(situation, tuple(conflict)), Meter(self._budget))
        candidates = undoings(situation)
        ways = self._ways(situation, whole, conflict, candidates)
        remedy = words.mending_words(ways, situation.name) if ways else words.NO_WAY_TO_MEND * bool(candidates)
        undo = [undoing.line(situation) for undoing in ways[0]] if ways else None
        cut = _cut(situation, reached, candidates.values(), ways[0] if ways else [])
        return Why(conflict, undo, "; ".join(filter(None, [cause, remedy])), Confinement(reached, cut))

    def _is_stateless(self, conjunct: str) -> bool:
        """Such a conjunct, as `G !wet` is, makes no product larger."""
        return self._monitor((conjunct,)).size == 1

    def _suspects(self, situation: Situation) -> list[str]:
        """Return conjuncts that cannot be met together: the stateless ones and one more if that is enough, else all."""
        stateless = set(filter(self._is_stateless, self._conjuncts))
        for other in (one for one in self._conjuncts if one not in stateless):
            few = [one for one in self._conjuncts if one == other or one in stateless]
            if not self._has_run(self._product(situation, tuple(few))):
                return few
        return self._conjuncts

    def _ways(
        self, situation: Situation, whole: LiveSpace, conflict: list[str], candidates: dict[int, Undoing]
    ) -> list[list[Undoing]]:
        """A mission that is not held whole is too large to search to the end, so try to mend a few conjuncts instead.

        If a minimal way for those mends the whole mission, it is minimal for that too.
        """
        asked = candidates, situation, self._budget
        if whole.width or not candidates:
            return ways_to_mend(whole, *asked)
        few = [one for one in self._conjuncts if one in conflict or self._is_stateless(one)]
        few = few or self._conjuncts[:1]

        def unmet_after(way: list[Undoing]) -> str | None:
            others = (one for one in self._conjuncts if one not in few)
            return next((one for one in others if not mends(way, self._product(situation, (*few, one)), *asked)), None)

        while ways := ways_to_mend(self._product(situation, tuple(few)), *asked):
            unmet = list(map(unmet_after, ways))
            if None in unmet:
                hopeful = (way for way, conjunct in zip(ways, unmet, strict=True) if conjunct is None)
                return [way for way in hopeful if mends(way, whole, *asked)] or ways_to_mend(whole, *asked)
            few.append(str(unmet[0]))
        return []

    def _culprit(self, situation: Situation, labels: list[int]) -> str | None:
        """Return a conjunct that fails even if the labels within reach could come in any order; that is quick."""
        if not self._model.is_robot:
            return None
        builder = GraphBuilder()
        for label in labels:
            builder.add(0, 0, label, 0, 1)
        anywhere = situation._replace(world=World(builder.build(1)), current=[0])
        return next((one for one in self._conjuncts if not self._has_run(self._product(anywhere, (one,)))), None)

    def _blame(self, situation: Situation, conjunct: str, reached: bytes | None, read: Iterable[int]) -> str:
        """`reached` has the states within reach, if their labels and those `read` on the way rule out the conjunct."""
        monitor, table = self._monitor((conjunct,)), self._model.labels
        could_be_met = monitor.edges() if isinstance(monitor, Monitor) else monitor.initial
        progress = tuple(progress_after(monitor, situation.history))
        if could_be_met and not progress:
            return f"the run so far has broken {conjunct}"
        if self._model.is_robot and len(situation.current) == 1:
            here, nothing = situation.letters[situation.current[0]], table.letter(())
            if progress_on(monitor, progress, (nothing,)) and not progress_on(monitor, progress, (here,)):
                return words.trespass_words(conjunct, table.letter_of(here) or ())
        if reached is None:
            return words.conflict_words([conjunct])
        letters = {*compress(situation.letters, reached), *(part for label in read for part in table.parts(label))}
        seen = {name for letter in letters for name in table.letter_of(letter) or ()} | table.free
        unseen = [one for one in words.names_in(conjunct) if one in table and one not in seen]
        past = {name for labels, _ in situation.history for label in labels for name in table.letter_of(label) or ()}
        raised = past.intersection(self._model.events)  # the mission is not waiting for these
        return words.conflict_words([conjunct], [one for one in unseen if one not in raised], self._model.events)

    def _translate(self, parts: tuple[str, ...]) -> Property:
        model, question = self._model, all_of(self.question, parts)
        monitor = property_for(question, model.labels, model.acceptance, self._budget, model.is_robot)
        assert monitor is not None
        return monitor

    def _product(self, situation: Situation, parts: tuple[str, ...]) -> LiveSpace:
        monitor = self._monitor(parts)
        product = LiveSpace(situation.world, monitor, monitor.acceptance)
        product.start_at(situation.current, progress_after(monitor, situation.history))
        return product

    def _has_run(self, space: LiveSpace) -> bool:
        return emerson_lei(space, space.acceptance, Meter(self._budget)) is not None


def _why_stuck(situation: Situation) -> str:
    if len(situation.current) == 1 and situation.world.is_blocked(situation.current[0]):
        return f"the robot is on {situation.name(situation.current[0])}, which is blocked"
    return words.conflict_words([])


def _cut(
    situation: Situation, reached: bytes, candidates: Iterable[Undoing], undo: Sequence[Undoing]
) -> list[tuple[int, ...]]:
    """Return what would mend the mission, and all else between the states within reach and other free ones."""
    world = situation.world
    ends = [place for undoing in candidates for place in undoing.places]
    blocked = {states[0] for states in ends if len(states) == 1}
    leading_on: list[int] = []
    before: dict[int, list[int]] = {}
    for state in blocked:
        for target, *_ in world.outgoing(state):
            if target in blocked:
                before.setdefault(target, []).append(state)
            elif not reached[target] and not world.is_blocked(target):
                leading_on.append(state)
    in_the_way: set[int] = set()
    for state in leading_on:
        if state not in in_the_way:
            in_the_way.add(state)
            leading_on += before.get(state, ())
    cut = {(state,) for state in in_the_way if any(reached[source] for source in free_sources(world, state))}
    lanes = {pair for pair in ends if len(pair) == 2 and reached[pair[0]] and not reached[pair[1]]}
    return sorted({*cut, *lanes, *(place for undoing in undo for place in undoing.places)})
