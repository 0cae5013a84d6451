# cython: language_level=3
"""Fair simulation: can one Büchi automaton follow every accepting run of another, step by step, and accept too?

If it can, it accepts all the other's words. The *leader* picks an edge of the model and a letter, and the *follower*
answers with an edge of its own. The follower wins a play if it takes accepting edges for ever, or if the leader does
not. That is a parity game with three priorities (Etessami, Wilke and Schuller, "Fair Simulation Relations, Parity
Games, and State Space Reduction for Büchi Automata", 2005), of which only the part that the start reaches is built.
"""

from __future__ import annotations

from collections.abc import Sequence

import cython
from cython import size_t
from cython.cimports.buchi.automata.graph import Graph
from cython.cimports.buchi.kernel.edge import OFF_CYCLE, Row
from cython.cimports.buchi.kernel.meter import Meter
from cython.cimports.buchi.kernel.pair_table import PairTable
from cython.cimports.buchi.kernel.vectors import Bytes, Ids
from cython.cimports.buchi.space.letter_classes import LetterClasses
from cython.cimports.buchi.space.monitor import Monitor
from cython.cimports.libc.stdint import uint8_t, uint32_t, uint64_t

from buchi.base.limits import Budget

# The traits of a position: who moves there, and who has just taken an accepting edge.
LEADER = cython.declare(cython.const[uint8_t], 0)
FOLLOWER = cython.declare(cython.const[uint8_t], 1)
LEADER_ACCEPTS = cython.declare(cython.const[uint8_t], 2)
FOLLOWER_ACCEPTS = cython.declare(cython.const[uint8_t], 4)
# A follower that has no answer goes to this position, and stays there.
STUCK = cython.declare(cython.const[uint32_t], 0)
# The nested parts of the game that a position can be in; see `is_won`.
LOST = cython.declare(cython.const[uint8_t], 0)
OPEN = cython.declare(cython.const[uint8_t], 1)
AT_RISK = cython.declare(cython.const[uint8_t], 2)
UNREACHED = cython.declare(cython.const[uint8_t], 3)


@cython.final
@cython.cclass
class SimulationGame:
    """Does `good` simulate the model? Call `build` until it is complete, and then `is_won`.

    An edge of `good` accepts if it has any mark, and one of the model if it has this `mark`, or if that is 0. Every
    state of the model that an edge leads to must have an accepting run.
    """

    _good: Monitor
    _model: Graph
    _mark: uint64_t
    _letters: LetterClasses
    _starts: list[list[int]]  # for each initial state of the model, the positions that the follower can begin at
    _meter: Meter
    _pairs: PairTable
    _unexpanded: Ids  # a position, a state of the model and one of `good`
    _traits: Bytes
    # The moves into each position form a list. They are numbered from 1.
    _first_into: Ids
    _next_into: Ids
    _sources: Ids
    _parts: Bytes

    def __init__(self, good: Monitor, model: Graph, initial: Sequence[int], mark: int, budget: Budget) -> None:
        self._good, self._model, self._mark = good, model, mark
        self._letters = LetterClasses(good.labels, budget)
        self._meter = Meter(budget.with_states(None))
        self._pairs = PairTable(2 * good.size)
        self._unexpanded, self._traits, self._parts = Ids(), Bytes(), Bytes()
        self._first_into, self._next_into, self._sources = Ids(), Ids([0]), Ids([0])
        self._move(self._position(LEADER | LEADER_ACCEPTS), STUCK)
        live = [state for state in initial if model.row(state).count]
        self._starts = [[self._pair(state, own, False) for own in good.initial] for state in live]

    @cython.cfunc
    def _position(self, traits: uint8_t) -> uint32_t:
        self._traits.push(traits)
        self._first_into.push(0)
        return self._traits.size - 1

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _move(self, source: uint32_t, target: uint32_t) -> cython.int:
        self._next_into.push(self._first_into.data[target])
        self._first_into.data[target] = self._sources.size
        return self._sources.push(source)

    @cython.cfunc
    def _pair(self, state: uint32_t, own: uint32_t, has_accepted: cython.bint) -> uint32_t:
        """Return the position at which the leader moves from these states."""
        position: uint32_t = self._pairs.get(state, 2 * own + has_accepted)
        if not position:
            position = self._position(LEADER | (FOLLOWER_ACCEPTS if has_accepted else 0))
            self._pairs.put(state, 2 * own + has_accepted, position)
            self._unexpanded.push(own)
            self._unexpanded.push(state)
            self._unexpanded.push(position)
        return position

    def build(self, most_moves: size_t) -> bool:
        """Go on until the game has about so many moves, and return whether it is complete."""
        moves = cython.declare(Row)
        while self._unexpanded.size and self._sources.size <= most_moves:
            position: uint32_t = self._unexpanded.pop()
            row: Row = self._model.row(self._unexpanded.pop())
            own: uint32_t = self._unexpanded.pop()
            for edge in row.edges[: row.count]:
                self._good.moves(own, edge.tag & ~OFF_CYCLE, cython.address(moves))
                accepts: cython.bint = edge.marks & self._mark == self._mark
                if self._letters.start(edge.tag & ~OFF_CYCLE):
                    self._letters.note(moves)
                for _, failed in self._letters.classes():
                    self._move(position, self._challenge(edge.target, accepts, moves, failed))
        return not self._unexpanded.size

    @cython.cfunc
    def _challenge(self, state: uint32_t, accepts: cython.bint, moves: Row, failed: frozenset[int]) -> uint32_t:
        """Return a position at which the follower answers a step to this state, by a move that has not `failed`."""
        self._meter.work(moves.count)
        position: uint32_t = STUCK
        for move in moves.edges[: moves.count]:
            if not failed or move.tag & ~OFF_CYCLE not in failed:
                position = position or self._position(FOLLOWER | (LEADER_ACCEPTS if accepts else 0))
                self._move(position, self._pair(state, move.target, move.marks != 0))
        return position

    def is_won(self) -> bool:
        """Does the follower win from the start?

        Of the OPEN positions, those are AT_RISK from which the follower cannot force an accepting edge. Where the
        leader can then accept again and again, the follower has lost, and the rest is solved anew.
        """
        for _ in range(self._traits.size):
            self._parts.push(OPEN)
        while all(any(self._parts.data[position] != LOST for position in choices) for choices in self._starts):
            self._shift(OPEN, AT_RISK)
            self._attract(FOLLOWER, self._among(AT_RISK, FOLLOWER_ACCEPTS), AT_RISK, OPEN)
            while True:
                self._shift(AT_RISK, UNREACHED)
                self._attract(LEADER, self._among(UNREACHED, LEADER_ACCEPTS), UNREACHED, AT_RISK)
                safe: Ids = self._among(UNREACHED, 0)
                if not safe.size:
                    break
                self._shift(UNREACHED, AT_RISK)
                self._attract(FOLLOWER, safe, AT_RISK, OPEN)
            lost: Ids = self._among(AT_RISK, 0)
            if not lost.size:
                return True
            self._shift(AT_RISK, OPEN)
            self._attract(LEADER, lost, OPEN, LOST)
        return False

    @cython.cfunc
    def _among(self, part: uint8_t, traits: uint8_t) -> Ids:
        found: Ids = Ids()
        position: size_t
        for position in range(self._parts.size):
            if self._parts.data[position] == part and self._traits.data[position] & traits == traits:
                found.push(position)
        return found

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _shift(self, old: uint8_t, new: uint8_t) -> cython.int:
        position: size_t
        for position in range(self._parts.size):
            if self._parts.data[position] == old:
                self._parts.data[position] = new
        return self._meter.work(self._parts.size)

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _attract(self, player: uint8_t, goals: Ids, old: uint8_t, new: uint8_t) -> cython.int:
        """Within the `old` part, find where a player can force the play to the goals, and move that to the `new`."""
        parts: cython.pointer[uint8_t] = self._parts.data
        ways_out: Ids = Ids()
        ways_out.extend_to(self._parts.size)
        position: uint32_t
        move: uint32_t
        for position in range(self._parts.size):
            move = self._first_into.data[position] if parts[position] == old else 0
            while move:
                ways_out.data[self._sources.data[move]] += 1
                move = self._next_into.data[move]
        for position in goals.data[: goals.size]:
            parts[position] = new
        done: size_t = 0
        while done < goals.size:
            move = self._first_into.data[goals.data[done]]
            done += 1
            while move:
                position, move = self._sources.data[move], self._next_into.data[move]
                ways_out.data[position] -= 1
                is_forced: cython.bint = self._traits.data[position] & FOLLOWER == player or not ways_out.data[position]
                if parts[position] == old and is_forced:
                    parts[position] = new
                    goals.push(position)
        return self._meter.work(self._sources.size)
