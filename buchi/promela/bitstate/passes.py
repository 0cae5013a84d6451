"""One pass over the states of a program, with one bit table and any number of threads."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from buchi.base.limits import Budget
from buchi.promela.bitstate.changes import Changes
from buchi.promela.bitstate.coverage import Coverage, share_kept
from buchi.promela.bitstate.crew import run_together
from buchi.promela.bitstate.dive import Dive
from buchi.promela.bitstate.recipes import Recipe, Trail
from buchi.promela.bitstate.table import BitTable
from buchi.promela.bitstate.walks import Walker
from buchi.promela.explore.machine import Machine
from buchi.promela.explore.space import ProgramSpace

# A larger table lets a dive go deeper, so the stack grows with it, but stays a small part of the memory.
TABLE_BYTES_PER_STACK_BYTE = 8
# Between slices a dive checks limits and shares work. They grow with the search, so a small one stops near its limit.
FIRST_SLICE, LONGEST_SLICE, STATES_PER_SLICE_STATE = 64, 8192, 8
# The steps of the walks for a sample. A larger table means a longer search, which can afford a finer estimate.
FEWEST_SAMPLED, MOST_SAMPLED, TABLE_BYTES_PER_SAMPLED = 1000, 20_000, 64
# Every state is looked up among the sampled ones, so their table must stay in the cache.
SAMPLE_BYTES, SAMPLE_BITS_PER_STATE = 65536, 4


class Target(NamedTuple):
    """What is searched."""

    space: ProgramSpace
    machine: Machine
    initial: bytes
    forgotten: Sequence[int]
    alternatives: Sequence[int | None]
    """Each is a set of marks with which a cycle is accepted. If no cycle can be, there is just None."""

    def changes(self, recipe: Recipe) -> Changes:
        return Changes(self.machine, self.initial, self.forgotten, recipe.salt)

    def walker(self, recipe: Recipe) -> Walker:
        return Walker(self.space.fork(), self.changes(recipe))


class Tally(NamedTuple):
    """What one pass over the states, with one table, has done."""

    states: int
    transitions: int
    cuts: int
    coverage: Coverage


class Pass:
    def __init__(self, target: Target, size: int, recipe: Recipe, threads: int, budget: Budget) -> None:
        budget.check_memory(size)
        self._budget = budget
        # A nested search is right only in the order of one thread.
        threads = threads if recipe.needed is None else 1
        self._table = BitTable(size, recipe.bits_per_state, is_shared=threads > 1)
        watched = BitTable(SAMPLE_BYTES, SAMPLE_BITS_PER_STATE)
        steps = min(FEWEST_SAMPLED + size // TABLE_BYTES_PER_SAMPLED, MOST_SAMPLED)
        self._sample = target.walker(recipe).sample(steps, recipe.salt)
        watched.update(self._sample)
        room = max(recipe.stack_bytes, size // TABLE_BYTES_PER_STACK_BYTE) // threads
        self._dives = [
            Dive(target.space.fork(), target.changes(recipe), self._table, watched, recipe, room)
            for _ in range(threads)
        ]
        self._dives[0].start()

    @property
    def states(self) -> int:
        return sum(dive.states for dive in self._dives)

    @property
    def load(self) -> float:
        return sum(dive.additions for dive in self._dives) / self._table.bits

    @property
    def is_done(self) -> bool:
        return all(dive.is_idle for dive in self._dives)

    def trails(self, goes_on: Callable[[], bool]) -> Iterator[Trail]:
        """Run for as long as `goes_on` says, which any thread may ask, and yield what is found."""

        def allowance() -> int:
            states, most = self.states, self._budget.limits.states
            self._budget.check(states)
            size = min(max(states // STATES_PER_SLICE_STATE, FIRST_SLICE), LONGEST_SLICE)
            return (size if most is None else min(size, most + 1 - states)) if goes_on() else 0

        while not self.is_done and goes_on():
            run_together(self._dives, allowance)
            for dive in self._dives:
                while dive.trails:
                    yield dive.trails.pop(0)

    def tally(self) -> Tally:
        additions = max(sum(dive.additions for dive in self._dives), 1)
        cuts = sum(dive.cuts for dive in self._dives)
        sightings = set().union(*(dive.sightings() for dive in self._dives))
        visited = sum(1 << at for at, sampled in enumerate(self._sample) if sampled in sightings)
        # Each edge that was cut hides a state, as a rule. Of a pass that was stopped, half is taken to be done.
        kept = share_kept(self._table, additions) * additions / (additions + cuts) / (1 if self.is_done else 2)
        transitions = sum(dive.transitions for dive in self._dives)
        return Tally(self.states, transitions, cuts, Coverage(len(self._sample), visited, kept))
