from libc.stdint cimport uint32_t, uint64_t

cdef struct Edge:
    uint32_t target
    # The low 31 bits are the space's own (in an automaton, the label); the top bit is OFF_CYCLE.
    uint32_t tag
    uint64_t marks

# The edges that leave one state.
cdef struct Row:
    Edge* edges
    size_t count

cdef extern from *:
    # In a tag: a promise that the edge is on no accepting cycle, so a search need only reach its target.
    const uint32_t OFF_CYCLE "0x80000000u"
    # Ids stay below this, which leaves searches the top values and the top bit for their own use.
    const uint32_t MAX_STATES "0x7FFFFFF0u"
