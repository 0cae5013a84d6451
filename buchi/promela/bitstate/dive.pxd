cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from buchi.kernel.edge cimport Edge, Row
from buchi.kernel.vectors cimport Ids, Words
from buchi.promela.bitstate.changes cimport Changes
from buchi.promela.bitstate.table cimport BitTable
from buchi.promela.explore.unstored cimport VectorSpace

cdef enum:
    # Flags of an Entry. It is on the current path.
    ENTERED = 1
    # Its edge is accepting; it belongs to a nested search.
    ACCEPTING = 2
    RED = 4
    # The size of an Entry in items of the stack.
    ENTRY_ITEMS = 4

# An edge that is on the path or waits to be taken. The flips that lead to its target lie just below it on the stack.
cdef packed struct Entry:
    uint64_t hash
    uint32_t position
    uint16_t flips
    # How many of the needed marks have been seen since the last accepting edge.
    uint8_t level
    uint8_t flags

# For the counts that other threads read while a dive runs.
cdef extern from "machine.h" nogil:
    uint64_t load_count "buchi_load"(uint64_t* address)
    void publish_count "buchi_publish"(uint64_t* address, uint64_t value)

@cython.final
cdef class Dive:
    cdef uint64_t _states
    cdef readonly uint64_t transitions
    # States put into the table, those of nested searches included; and edges not followed for lack of depth or room.
    cdef uint64_t _additions
    cdef readonly uint64_t cuts
    cdef readonly list trails
    cdef VectorSpace _space
    cdef Changes _changes
    cdef BitTable _table
    cdef BitTable _sample
    cdef Words _sightings
    cdef Ids _stack
    cdef size_t _room
    cdef size_t _depth
    cdef size_t _most_depth
    cdef int _order
    cdef uint64_t _random
    cdef uint64_t _root
    cdef Ids _shuffled
    cdef uint64_t _shared_at
    cdef bint _has_found
    cdef bint _seeks_cycles
    cdef Words _needed
    # Where the accepting entries of the path end on the stack; a cache of where the path's other states do.
    cdef Ids _accepting
    cdef Words _on_path
    cdef uint64_t _seed

    cdef size_t _thin_out(self, size_t kept) noexcept
    cdef inline int _meet_all(self, uint64_t hash, size_t count) except -1 nogil
    cdef inline int _meet(self, size_t index, uint64_t hash) except -1 nogil
    cdef inline int _step(self) except -1 nogil
    cdef inline int _enter(self, Entry* entry) except -1 nogil
    cdef int _begin_nested(self, Entry* entry) except -1 nogil
    cdef int _expand(self, Entry source) except -1 nogil
    cdef int _consider(self, Entry* source, size_t index, Edge* edge) except -1 nogil
    cdef inline int _push(self, size_t index, Entry entry) except -1 nogil
    cdef int _report(self, Entry* closing) except -1 nogil
    cdef object _trail(self, Entry* closing)
    cdef inline Entry _target(self, Entry* source, size_t index, Edge* edge) noexcept nogil
    cdef size_t _place_on_path(self, uint64_t hash) noexcept nogil
    cdef size_t _draw(self, size_t count) noexcept nogil

    cdef inline bint _has_room(self) noexcept nogil:
        return self._depth <= self._most_depth and self._stack.size < self._room

    cdef inline Entry* _entry(self, size_t end) noexcept nogil:
        return <Entry*>(self._stack.data + end - ENTRY_ITEMS)

    cdef inline size_t _below(self, size_t end) noexcept nogil:
        return end - ENTRY_ITEMS - self._entry(end).flips

    cdef inline void _flip(self, Entry* entry) noexcept nogil:
        self._changes.flip(<uint32_t*>entry - entry.flips, entry.flips)
