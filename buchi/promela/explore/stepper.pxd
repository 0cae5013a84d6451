cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from buchi.kernel.meter cimport Meter
from buchi.kernel.vectors cimport Ids, Words
from buchi.promela.explore.machine cimport Context, Machine, OptionEntry
from buchi.promela.explore.recorder cimport Recorder
from buchi.promela.program.layout cimport KIND_ELSE, MAX_PROCESSES

# How a step has gone so far.
cdef struct Course:
    # The processes that took part, each as the bit of its pid modulo 64.
    uint64_t moved
    uint64_t marks
    # How often the step has been put aside and taken up again.
    uint32_t depth
    # While turns are recorded: the number of the latest.
    uint32_t turn
    # The process that began the step, and the one that goes on now.
    int16_t first
    int16_t mover
    uint8_t timeout
    # In a reduced search: has it run on past a state, into an atomic sequence that is still to be finished?
    uint8_t has_run_on

# An entry of the stack of unfinished steps. Its state lies just below it.
cdef struct Unfinished:
    Course course
    size_t state_words

cdef inline size_t entry_words() noexcept nogil:
    return sizeof(Unfinished) // 8

# Where a step has ended. Its state lies just above it, and the next End above that.
cdef struct End:
    uint64_t moved
    uint64_t marks
    uint32_t first
    uint32_t state_words

cdef inline uint8_t* state_of(End* end) noexcept nogil:
    return <uint8_t*>(end + 1)

cdef inline End* end_after(End* end) noexcept nogil:
    return <End*>(<uint64_t*>(end + 1) + end.state_words)

cdef class Stepper:
    cdef Machine machine
    cdef Meter meter
    # Of the last expansion: the processes that may be able to begin a step, and the first whose step failed.
    cdef uint64_t able
    cdef int culprit
    # Those among the first 64 processes that the expansion under way need not try.
    cdef uint64_t skipped
    cdef size_t effort
    # Does the expansion under way use `begin_together` and `run_on`?
    cdef bint reduces
    # None, except while a counterexample is written down, and under strong fairness.
    cdef Recorder recorder
    cdef Context context
    cdef uint8_t* _source
    cdef Words _current
    cdef Words _offering
    # The ends that are still to be emitted, and after them that of the step under way.
    cdef Words _ends
    cdef size_t _end_count
    cdef End* _next
    cdef End* _last_place
    cdef Words _unfinished
    cdef Ids _lists
    cdef size_t _questions
    # By pid, in the state whose options are being taken: the bits of the channels that it could receive a rendezvous on.
    # After the last process come all bits.
    cdef uint64_t _listening[MAX_PROCESSES + 1]
    cdef bint _knows_who_listens
    cdef size_t _resumed
    cdef dict _met
    cdef list _path
    cdef dict _choices

    cdef int emit(self, End* end, size_t count) except -1 nogil
    cdef int expand(self, uint8_t* state) except -1 nogil
    cdef int begin_together(self, uint8_t* state) except -1 nogil
    cdef int run_on(self, uint8_t* state, Course* course) except -1 nogil
    cdef int fail(self, Course* course) except -1 nogil
    cdef int go_round(self, Course* course) except -1 nogil
    cdef void count_heads(self, uint8_t* state, size_t before) noexcept nogil
    @cython.final
    cdef int expand_all(self, uint8_t* state) except -1 nogil
    @cython.final
    cdef int expand_one(self, uint8_t* state, int pid) except -1 nogil
    @cython.final
    cdef int stand_still(self, uint8_t* state) except -1 nogil
    @cython.final
    cdef inline int arrive(self, uint8_t* state, Course* course) except -1 nogil
    @cython.final
    cdef inline int _end(self, uint8_t* state, Course* course) except -1 nogil
    @cython.final
    cdef inline int _keep(self, uint8_t* state, Course* course) except -1 nogil
    @cython.final
    cdef inline int _flush(self) except -1 nogil
    @cython.final
    cdef inline int perform(self, uint8_t* state, int pid, int number, Course* course) except -1 nogil
    @cython.final
    cdef inline int conclude(self, int how, uint8_t* state, Course* course) except -1 nogil
    @cython.final
    cdef inline void _reset(self, uint8_t* state) noexcept nogil
    @cython.final
    cdef inline int _begin_all(self, uint8_t* state, bint timeout) except -1 nogil
    @cython.final
    cdef inline int _begin(self, uint8_t* state, int pid, bint timeout) except -1 nogil
    @cython.final
    cdef inline int _step(self, uint8_t* state, int pid, Course course) except -1 nogil
    @cython.final
    cdef int _offer(self, uint8_t* state, int pid, int number, Course course) except -1 nogil
    @cython.final
    cdef void _find_who_listens(self, uint8_t* state) noexcept nogil
    @cython.final
    cdef inline int _fire(self, uint8_t* state, int pid, int number, Course course) except -1 nogil
    @cython.final
    cdef int _put_aside(self, uint8_t* state, Course* course) except -1 nogil
    @cython.final
    cdef inline Course _take_up(self, uint8_t* state) noexcept nogil
    @cython.final
    cdef int _finish_steps(self) except -1 nogil
    @cython.final
    cdef int _was_met(self, Course* course) except -1
    @cython.final
    cdef bint _is_outranked(self, uint8_t* state, int pid, bint timeout) noexcept nogil
    @cython.final
    cdef int _is_enabled(self, uint8_t* state, int pid) noexcept nogil

cdef int _answer_enabled(void* owner, uint8_t* state, int pid) noexcept nogil

# Does an earlier option of the same location, which could run, keep this one from running?
cdef inline bint is_ruled_out(OptionEntry* option, OptionEntry* taken) noexcept nogil:
    return taken != NULL and (option.level != taken.level or option.kind == KIND_ELSE or option.group == taken.group)

# Copy at least one word. Two pieces of a fixed size, which may overlap, take neither a call nor a loop.
cdef inline void copy_words(uint8_t* target, uint8_t* source, size_t count) noexcept nogil:
    if count > 8:
        memcpy(target, source, 8 * count)
    elif count >= 4:
        _copy_both_ends(target, source, 8 * count, 32)
    elif count >= 2:
        _copy_both_ends(target, source, 8 * count, 16)
    else:
        memcpy(target, source, 8)

cdef inline void _copy_both_ends(uint8_t* target, uint8_t* source, size_t size, size_t piece) noexcept nogil:
    memcpy(target, source, piece)
    memcpy(target + size - piece, source + size - piece, piece)

# The first process from `pid` on that listens on one of these channels, or else the number of processes.
cdef inline int next_listener(uint64_t* listening, int pid, uint64_t channels) noexcept nogil:
    cdef uint64_t* entry = listening + pid
    while not entry[0] & channels:
        entry += 1
    return entry - listening
