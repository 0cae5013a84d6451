from libc.stdint cimport uint32_t, uint64_t

# Transitions are linked by their numbers, and 0 ends a list.
cdef struct Transition:
    uint32_t source
    uint32_t target
    uint32_t label
    uint32_t next_out
    uint32_t next_in
    uint32_t previous_in
    uint64_t marks
    double weight

cdef enum:
    # A move of a grid has the number `IMPLIED | source << 4 | direction`, whether it is stored or not.
    IMPLIED = 1 << 30
