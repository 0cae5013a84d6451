cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from buchi.kernel.vectors cimport Bytes, Ids

cdef enum:
    # Flags of a Place.
    VALID_END = 1
    ACCEPTING = 2
    EAGER = 4
    IN_D_STEP = 8
    HOPELESS = 16
    # As in program.py.
    GOES_ON = 1
    BLOCKED = 2
    FAILED = 3
    ELSE_KIND = 1
    SEND_KIND = 2
    THE_CLAIM = 256

# What compiled code is given beside the state; instructions.py knows this layout.
cdef struct Context:
    int32_t timeout
    int32_t fuel
    int (*enabled)(void* owner, uint8_t* state, int pid) noexcept nogil
    void* owner
    int32_t offered[1025]

ctypedef int (*Lister)(Context* context, uint8_t* state, int frame, int pid, int32_t* options) noexcept nogil
ctypedef int (*Firer)(Context* context, uint8_t* state, int frame, int pid, int option) noexcept nogil

cdef struct Place:
    # The channels that it receives a rendezvous on, each as the bit of its id modulo 64.
    uint64_t listens
    uint64_t flags

cdef struct Choice:
    uint64_t channel
    uint64_t marks
    uint32_t group
    uint16_t level
    uint16_t kind

cdef struct Code:
    Lister options
    Lister accepts
    Firer fire
    Place* places

@cython.final
cdef class Machine:
    cdef Code codes[256]
    cdef uint32_t frames[257]
    cdef Choice* choices
    # The action of each option, by its number.
    cdef list actions
    cdef size_t longest
    cdef size_t most_options
    cdef bint has_eager
    cdef bint has_timeout
    cdef bint timeout_lasts
    cdef bint has_priorities
    cdef Bytes _places
    cdef Bytes _choices
    cdef list _compiled

    cdef inline Place* place(self, uint8_t* state, size_t frame) noexcept nogil:
        return self.codes[state[frame]].places + (<uint16_t*>(state + frame))[1]

    # In words.
    cdef inline size_t length(self, uint8_t* state) noexcept nogil:
        return self.frames[state[0]] >> 3
