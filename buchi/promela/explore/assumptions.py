# cython: language_level=3
# mypy: disable-error-code="attr-defined"
"""What a reduced search takes for granted, and watches while it runs.

It assumes that each end of each channel has one user, that a process which runs alone comes to rest or repeats itself
soon, and that pids may differ from those of an unreduced run. No assumption changes during a search, so a state has the
same successors whenever and by whichever thread it is expanded. Every run that it finds is a true one. If it finds
none, `revise` says whether that proves anything, or else drops what was wrong so that the search can start again.
"""

from __future__ import annotations

import cython
from cython import bint, pointer, size_t
from cython.cimports.buchi.kernel.vectors import Bytes
from cython.cimports.buchi.promela.explore.assumptions import SUCCESSOR, EndEntry, Pair, Sighting, SiteEntry
from cython.cimports.libc.stdint import uint32_t

from buchi.problems.problem import StartAgain
from buchi.promela.program.proctypes import Program
from buchi.promela.reduce.exclusive import Site
from buchi.promela.reduce.reductions import Reductions


class Assumptions:
    """Threads share it. They write to its tables only while they hold the GIL."""

    def __init__(self, program: Program, reductions: Reductions) -> None:
        self._watch = watch = reductions.watch
        self.laps_end, self.pids_are_free = True, reductions.departures.despite_runs
        self._globals, self._per_process = len(program.area.channels), program.channels_per_process
        self._channels = 1 + self._globals + self._per_process * len(program.frames) if watch.sites else 0
        self._site_memory, self._end_memory = Bytes(), Bytes()
        self._site_memory.extend_to(len(watch.sites) * cython.sizeof(SiteEntry))
        self._end_memory.extend_to(2 * self._channels * cython.sizeof(EndEntry))
        self._sites = cython.cast(pointer[SiteEntry], self._site_memory.data)
        self._ends = cython.cast(pointer[EndEntry], self._end_memory.data)
        for number, site in enumerate(watch.sites):
            self._sites[number] = SiteEntry(site.takes, site.needs, site.promises, site.takes and site.use.concerns)
        for channel in range(self._channels):
            is_shared: bint = watch.shared is None or channel in watch.shared
            self._ends[2 * channel].is_shared = self._ends[2 * channel + 1].is_shared = is_shared

    def use(self, site: size_t, channel: size_t, pid: size_t, is_settled: bint, counts: bint) -> bint:
        """Note a use of a channel. Returns false if it would have to be independent of other processes, and is not."""
        if not 0 < channel < self._channels:
            return not self._sites[site].needs
        # The channel of a younger process may end before this one has used it.
        is_independent: bint = is_settled and channel <= self._globals + (pid + 1) * self._per_process
        entry: pointer[EndEntry]
        bit: size_t
        for bit in range(1, 3):
            entry = self._ends + 2 * channel + bit - 1
            if self._sites[site].promises & bit:
                self._see(entry, cython.address(entry.promisers), pid + 1, site)
            if self._sites[site].takes & bit and counts:
                self._see(entry, cython.address(entry.takers), pid + 1, site)
            if self._sites[site].concerns & bit and counts:
                self._see(entry, cython.address(entry.concerned), pid + 1, site)
            if self._sites[site].needs & bit:
                if entry.is_shared:
                    is_independent = False
                elif is_independent and not entry.was_relied_on:
                    self._note(entry, cython.NULL, 0, site)
        return is_independent or not self._sites[site].needs

    def retire(self, pid: size_t) -> None:
        """A process has left early. What it used must not seem to be its own when another gets its pid."""
        entry: pointer[EndEntry]
        at: size_t
        for at in range(2 * self._channels):
            entry = self._ends + at
            if entry.takers.first.who == pid + 1:
                self._see(entry, cython.address(entry.takers), SUCCESSOR, 0)

    def doubt_pids(self) -> None:
        with cython.gil:
            self._doubts_pids = self.is_doubted = True

    def give_up_laps(self) -> cython.int:
        """Going on would be slow, so the search is stopped at once."""
        with cython.gil:
            self._doubts_laps = self.is_doubted = True
            raise StartAgain

    def _see(self, entry: pointer[EndEntry], pair: pointer[Pair], who: uint32_t, site: size_t) -> None:
        if pair.first.who != who and not pair.second.who:
            self._note(entry, pair, who, site)

    def _note(self, entry: pointer[EndEntry], pair: pointer[Pair], who: uint32_t, site: size_t) -> None:
        """Record a process or, with no pair, that the end is relied on."""
        with cython.gil:
            if pair == cython.NULL:
                entry.was_relied_on = True
            elif not pair.first.who:
                pair.first = Sighting(who, site)
            elif pair.first.who != who and not pair.second.who:
                pair.second = Sighting(who, site)
            if entry.takers.second.who and entry.was_relied_on and not entry.is_shared:
                self.is_doubted = True

    def revise(self) -> bool:
        """Between searches: drop what has turned out to be wrong. Did the last search rely on any of that?"""
        was_in_vain: bool = self.is_doubted
        self.laps_end &= not self._doubts_laps
        self.pids_are_free &= not self._doubts_pids
        self.is_doubted = False
        at: size_t
        for at in range(2 * self._channels):
            self._ends[at].is_shared |= self._ends[at].takers.second.who != 0
        return was_in_vain

    def broken_promises(self) -> list[tuple[int, Site, int, Site]]:
        """The pid and site of each `xr` or `xs`, and those of another process that was seen at the same end."""
        found = []
        sites = self._watch.sites
        user: Sighting
        at: size_t
        for at in range(2 * self._channels):
            promiser: Sighting = self._ends[at].promisers.first
            user = self._ends[at].concerned.first
            if user.who == promiser.who:
                user = self._ends[at].concerned.second
            if promiser.who and user.who:
                found.append((promiser.who - 1, sites[promiser.site], user.who - 1, sites[user.site]))
        return found
