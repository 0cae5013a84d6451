# The edges that a search has yet to follow, on a stack of ids. Most have no marks, and take one word. The others have
# MARKED in that word, and their marks in the two words below it.
from libc.stdint cimport uint32_t, uint64_t

from buchi.kernel.edge cimport Edge
from buchi.kernel.vectors cimport Ids

cdef extern from *:
    const uint32_t MARKED "0x80000000u"

cdef inline int push_edge(Ids backlog, uint32_t target, uint64_t marks) except -1 nogil:
    backlog.reserve(backlog.size + 3)
    cdef uint32_t* top = backlog.data + backlog.size
    cdef size_t below = 2 * (marks != 0)
    top[0], top[1] = <uint32_t>marks, marks >> 32
    top[below] = target | (MARKED if marks else 0)
    backlog.size += below + 1
    return 0

# Where the edge begins that ends at this height.
cdef inline size_t edge_below(Ids backlog, size_t height) noexcept nogil:
    return height - 1 - 2 * (backlog.data[height - 1] >> 31)

cdef inline Edge pop_edge(Ids backlog) noexcept nogil:
    cdef uint32_t word = backlog.data[backlog.size - 1]
    backlog.size = edge_below(backlog, backlog.size)
    cdef uint32_t* bottom = backlog.data + backlog.size
    # An edge without marks may be the last word of the memory, so nothing above it is read.
    return Edge(word & ~MARKED, 0, (bottom[0] | <uint64_t>bottom[word >> 31] << 32) & -<uint64_t>(word >> 31))
