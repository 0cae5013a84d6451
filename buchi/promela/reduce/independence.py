"""Partial-order reduction: the locations at which a process may go on alone, whatever the others do.

At an eager location every option is invisible to the property and independent of all other processes, so those that
can run are an ample set. An operation on a channel is independent only in some states; see exclusive.py.

No process may be put off for ever. So every cycle of eager locations has a loop head, and a head is passed alone only
in a step that began in a state in which all processes were tried. That depends on no order of search.

Two kinds of private loop need less. One that counts has to let the others in only now and then; see counting.py. And a
search that looks for no cycles only has to be able to get to them, so a loop that can always be left needs no head.

Kurshan, Levin, Minea, Peled and Yenigün, "Static Partial Order Reduction", 1998.
Nalumasu and Gopalakrishnan, "An Efficient Partial Order Reduction Algorithm with an Alternative Proviso
Implementation", 2002.
"""

from __future__ import annotations

from buchi.promela.program.layout import Kind
from buchi.promela.program.proctypes import Action, Location, Proctype, Program
from buchi.promela.reduce.cells import BUFFERS, PROCESSES, TIMEOUT
from buchi.promela.reduce.control_flow import Follows, backward, lonely_locations, loop_heads, loops, onward
from buchi.promela.reduce.counting import counter_of
from buchi.promela.reduce.footprints import Footprints, is_unconditional, may_block
from buchi.promela.reduce.liveness import Liveness


class Independence:
    """`eager` has `loop_heads` among it, and `merged`: where a process always goes on, with nothing left to decide."""

    def __init__(
        self, program: Program, footprints: Footprints, liveness: Liveness, looks_for_cycles: bool, is_fair: bool
    ) -> None:
        self._program, self._footprints, self._liveness = program, footprints, liveness
        self._looks_for_cycles, self._is_fair = looks_for_cycles, is_fair
        self._private: set[Action] = set()
        """The actions that commute with all that others do, and change nothing that the claim can see."""
        self._transfers: set[Action] = set()
        """Those of which the same is true but for their channels."""
        touched = {proctype: self._touched_by(proctype) for proctype in program.with_claim()}
        for proctype in program.proctypes:
            others = [cells for other, cells in touched.items() if other is not proctype or proctype.instances > 1]
            self._classify(proctype, others)
        self._respect_rendezvous()
        self.tails = {location for proctype in program.proctypes for location in self._tails(proctype)}
        """Where all that is left of an atomic sequence is private, or a send or receive that waits until it can run.

        If those have their ends alone, the rest might as well not be atomic, and nobody can tell where it blocks.
        """
        self.hopeful: set[Location] = set()
        """The eager locations that go on into such a tail."""
        self.eager: set[Location] = set()
        self.loop_heads: set[Location] = set()
        self.counters: dict[Location, int] = {}
        self.merged: set[Location] = set()
        for proctype in program.proctypes:
            self._find_eager(proctype)

    def notices_blocking(self, proctype: Proctype) -> set[Location]:
        """Where it has consequences that an option cannot run: another runs instead, or others get to see the state."""
        begun = (action.target for action in proctype.actions() if action.keeps_control and action not in self._private)
        committed = onward(begun, lambda action: action.keeps_control)
        return {
            location
            for location in proctype.locations
            if location.in_d_step or _has_fallback(location) or (location in committed and may_block(location))
        }

    def seen_steps(self) -> set[Location]:
        """The locations at which a step may begin that changes what the claim sees."""
        program = self._program
        watched = self._touched_by(program.claim)[0] if program.claim else 0

        def is_seen(location: Location) -> bool:
            return is_visible(location, program) or any(
                self._liveness.writes(action) & watched or is_visible(action.target, program)
                for action in location.actions
            )

        def is_rendezvous(location: Location) -> bool:
            return any(action.kind in (Kind.SEND, Kind.RECEIVE) for action in location.actions)

        # A rendezvous hands the step on to another process, so any may lead to one that is seen.
        ends = {one: [at for at in one.locations if is_seen(at) or is_rendezvous(at)] for one in program.proctypes}
        return set().union(*(backward(one, ends[one], lambda action: action.keeps_control) for one in ends))

    def _tails(self, proctype: Proctype) -> set[Location]:
        def is_plain(location: Location) -> bool:
            actions = location.actions
            if any(self._footprints.of[action].reads & TIMEOUT for action in actions):
                return False
            if self._private.issuperset(actions):
                return True
            waits = all(action.kind is Kind.STEP and action.uses is actions[0].uses for action in actions)
            is_transfer = self._transfers.issuperset(actions) and all(use.is_monotone for use in actions[0].uses)
            return waits and is_transfer and not location.in_d_step and not self._program.trace

        others = (location for location in proctype.locations if not is_plain(location))
        inside = {action.target for action in proctype.actions() if action.keeps_control}
        return inside - backward(proctype, others, lambda action: action.keeps_control)

    def _touched_by(self, proctype: Proctype) -> tuple[int, int]:
        """What a proctype reads and writes, to some purpose, while another process may exist."""
        lonely = lonely_locations(self._program)
        reads = writes = 0
        for action in proctype.actions() if proctype.instances or proctype is self._program.claim else ():
            if action.target not in lonely:
                reads |= self._liveness.reads(action)
                writes |= self._liveness.writes(action)
        return reads & self._liveness.needed, writes

    def _classify(self, proctype: Proctype, others: list[tuple[int, int]]) -> None:
        cells = self._footprints.cells
        channels = BUFFERS | cells.fields
        others_read, others_write = PROCESSES | cells.watched, PROCESSES
        for reads, writes in others:
            others_read |= reads & cells.public
            others_write |= writes & cells.public
        seen = {location for location in proctype.locations if is_visible(location, self._program)}
        leaving_seen = {action for location in seen for action in location.actions}
        for action in proctype.actions():
            reads, writes = self._liveness.reads(action), self._liveness.writes(action)
            conflicts = reads & others_write | writes & (others_read | others_write)
            if conflicts & ~channels or action.target in seen or action in leaving_seen:
                continue
            if action.kind in (Kind.STEP, Kind.ELSE) and not (reads | writes) & channels:
                self._private.add(action)
            elif _may_be_buffered(action) and not self._footprints.reads(proctype.provided) & channels:
                self._transfers.add(action)

    def _respect_rendezvous(self) -> None:
        """That a process is ready to receive can be seen by a sender that acts otherwise when its offer fails."""
        observed: set[int | None] = set()
        while more := self._observed_channels() - observed:
            observed |= more
            for proctype in self._program.proctypes:
                listening = {location for location in proctype.locations if _listens(location, observed)}
                for location in proctype.locations:
                    seen = {action for action in location.actions if listening & {location, action.target}}
                    self._private -= seen
                    self._transfers -= seen

    def _observed_channels(self) -> set[int | None]:
        """The rendezvous channels on which a failed offer has consequences, as any has for fairness. None means all."""
        noticing = (
            location
            for proctype in self._program.proctypes
            for location in (proctype.locations if self._is_fair else self.notices_blocking(proctype))
        )
        return {action.channel for location in noticing for action in location.actions if action.kind is Kind.SEND}

    def _find_eager(self, proctype: Proctype) -> None:
        independent = self._private | self._transfers
        loud = self._leading_on(proctype, lambda action: action not in self._private)
        barred = loud - self.tails
        eager = [
            location
            for location in proctype.locations
            if not location.in_d_step
            and all(one in independent and not (one.keeps_control and one.target in barred) for one in location.actions)
        ]
        # An atomic sequence is one step, so a cycle through it counts as one of eager locations.
        graph = {one: [action.target for action in one.actions] for one in proctype.locations if one not in barred}
        graph |= {one: [action.target for action in one.actions] for one in eager}
        heads = loop_heads({one: graph[one] for one in proctype.locations if one in graph})
        looping = backward(proctype, heads, lambda action: action.keeps_control)
        # Under a claim a failure counts only while the claim is alive, so it must not be brought forward.
        risky = self._leading_on(proctype, lambda action: self._footprints.of[action].may_fail)
        self.eager.update(eager)
        self.hopeful |= {at for at in eager if any(one.keeps_control and one.target in loud for one in at.actions)}
        self.loop_heads |= looping.intersection(eager)
        # These are passed only between steps: no atomic sequence leads to one, or from one to any head.
        atomic = [(one, action.target) for one in graph for action in one.actions if action.keeps_control]
        plain = heads.intersection(eager) - {to for _, to in atomic} - {one for one, to in atomic if to in looping}
        for head, loop in loops(graph, plain):
            # A sender that ran ahead would fill its channel in every way, while the receiver waits at its own head.
            if not all(self._private.issuperset(one.actions) for one in loop):
                continue
            if not self._looks_for_cycles and _can_always_leave(head, loop):
                self.loop_heads.remove(head)
            elif counter := counter_of(proctype, head, loop, self._footprints, self._liveness):
                self.counters[head] = counter
        self.merged |= set(eager) - loud - looping - (risky if self._program.claim else set())

    @staticmethod
    def _leading_on(proctype: Proctype, is_wanted: Follows) -> set[Location]:
        """The locations from which a process may take such an action before it next lets others run."""
        own = [
            location
            for location in proctype.locations
            if any(is_wanted(action) for action in location.actions if action.kind is not Kind.RECEIVE)
        ]
        return backward(proctype, own, lambda action: action.keeps_control and action.kind is not Kind.RECEIVE)


def is_visible(location: Location, program: Program) -> bool:
    return location.watched or location.accepting or (location.progress and "np_" in program.features)


def _may_be_buffered(action: Action) -> bool:
    """A rendezvous counts only as one form of a statement whose channel may have a buffer. Its use is not settled."""
    return any(action.kind is Kind.STEP or use.at is action.at for use in action.uses)


def _has_fallback(location: Location) -> bool:
    """Is some option taken only if another cannot run: after an escape, as an `else`, or later in a d_step?"""
    statements = {(option.group, option.action.at) for option in location.options}
    shares_group = len(statements) > len({group for group, _ in statements})
    return shares_group or any(option.level or option.action.kind is Kind.ELSE for option in location.options)


def _can_always_leave(head: Location, loop: set[Location]) -> bool:
    return not _has_fallback(head) and any(is_unconditional(one) for one in head.actions if one.target not in loop)


def _listens(location: Location, channels: set[int | None]) -> bool:
    heard = {action.channel for action in location.actions if action.kind is Kind.RECEIVE}
    return bool(heard) and (None in channels or None in heard or bool(heard & channels))
