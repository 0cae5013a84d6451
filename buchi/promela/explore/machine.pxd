cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t, uint64_t

from buchi.kernel.vectors cimport Bytes, Ids
from buchi.promela.explore.assumptions cimport Assumptions
from buchi.promela.program.layout cimport CLAIM_PID, LOCATION, MAX_FIELDS, MAX_PROCTYPES, PROCESS_COUNT, PROCTYPE, WORD_BYTES

cdef enum:
    # Flags of a LocationEntry. OFF_CYCLE, as on an edge, is one too.
    VALID_END = 1
    ACCEPTING = 2
    EAGER = 4
    IN_D_STEP = 8
    # These are described in reduce/.
    LOOP_HEAD = 16
    BEFORE_ANY_RUN = 32
    MAY_LEAVE = 64
    MAY_RUN = 128
    PAUSES = 256

# What compiled code is given beside the state; layout.py has the offsets of its fields.
cdef struct Context:
    int32_t timeout
    int32_t fuel
    int (*enabled)(void* owner, uint8_t* state, int pid) noexcept nogil
    void* owner
    void (*use)(void* owner, uint8_t* state, int site, int channel, int pid, int is_settled) noexcept nogil
    int32_t offered[MAX_FIELDS + 1]

ctypedef int (*Lister)(Context* context, uint8_t* state, int frame, int pid, int32_t* options) noexcept nogil
ctypedef int (*Firer)(Context* context, uint8_t* state, int frame, int pid, int option) noexcept nogil

cdef extern from "machine.h" nogil:
    Lister load_lister "buchi_load"(Lister* address)
    Firer load_firer "buchi_load"(Firer* address)
    void publish_lister "buchi_publish"(Lister* address, Lister function)
    void publish_firer "buchi_publish"(Firer* address, Firer function)

cdef struct LocationEntry:
    # The options that receive a rendezvous are among these.
    uint32_t first_receive
    uint32_t end_of_receives
    uint32_t flags
    # At the head of a loop that counts: where in the frame its counter lies; or else 0.
    uint32_t counter

cdef struct OptionEntry:
    # Of a rendezvous: the bit of its channel's id modulo 64, or 0 if that depends on the state.
    uint64_t channel
    uint64_t marks
    uint32_t group
    uint16_t level
    uint16_t kind

# `install` replaces the functions while other threads run, so they are read only through the Machine's methods.
cdef struct Code:
    Lister options
    Lister accepts
    Firer fire
    Firer promise
    Firer channel
    LocationEntry* locations
    bint has_channels

@cython.final
cdef class Machine:
    cdef Code codes[MAX_PROCTYPES + 1]
    cdef uint32_t frames[CLAIM_PID + 1]
    cdef OptionEntry* options
    # The action of each option, by its number.
    cdef list actions
    cdef size_t longest
    cdef size_t most_options
    cdef bint has_eager
    cdef bint has_claim
    cdef bint has_tally
    cdef bint has_timeout
    cdef bint timeout_lasts
    cdef bint has_priorities
    cdef readonly Assumptions assumptions
    cdef size_t _global_channels
    cdef size_t _channels_per_process
    # Where ids of channels may lie: in the frame of each proctype, and last among the globals.
    cdef Ids _holders
    cdef Ids _first_holders
    # Where a trace assertion keeps its location, or 0; and the flags of its locations.
    cdef size_t _trace_at
    cdef Ids _trace_flags
    # The offset and the size of each run of forgotten bytes.
    cdef Ids _forgotten
    cdef Bytes _locations
    cdef Bytes _options
    cdef list _compiled

    cdef void forget(self, uint8_t* state) noexcept nogil
    cdef bint lends_channel(self, uint8_t* state, size_t pid) noexcept nogil
    cdef bint _holds_from(self, uint8_t* area, size_t number, size_t channel) noexcept nogil

    cdef inline Code* code(self, uint8_t* state, size_t frame) noexcept nogil:
        return self.codes + state[frame + PROCTYPE]

    cdef inline Lister lister(self, uint8_t* state, size_t frame) noexcept nogil:
        return load_lister(&self.code(state, frame).options)

    cdef inline Lister acceptor(self, uint8_t* state, size_t frame) noexcept nogil:
        return load_lister(&self.code(state, frame).accepts)

    cdef inline Firer firer(self, uint8_t* state, size_t frame) noexcept nogil:
        return load_firer(&self.code(state, frame).fire)

    cdef inline Firer promiser(self, uint8_t* state, size_t frame) noexcept nogil:
        return load_firer(&self.code(state, frame).promise)

    # The bit of the channel of a process's rendezvous, or all bits if that cannot be told.
    cdef inline uint64_t channel_bits(self, Context* context, uint8_t* state, int pid, int option) noexcept nogil:
        if self.options[option].channel:
            return self.options[option].channel
        cdef int channel = load_firer(&self.code(state, self.frames[pid]).channel)(context, state, self.frames[pid], pid, option)
        return <uint64_t>1 << (channel & 63) if channel else ~<uint64_t>0

    cdef inline LocationEntry* location(self, uint8_t* state, size_t pid) noexcept nogil:
        return self.code(state, self.frames[pid]).locations + (<uint16_t*>(state + self.frames[pid] + LOCATION))[0]

    cdef inline uint32_t trace_flags(self, uint8_t* state) noexcept nogil:
        if not self._trace_at:
            return VALID_END
        return self._trace_flags.data[state[self._trace_at] | state[self._trace_at + 1] << 8]

    # In words.
    cdef inline size_t length(self, uint8_t* state) noexcept nogil:
        return self.frames[state[PROCESS_COUNT]] // WORD_BYTES
