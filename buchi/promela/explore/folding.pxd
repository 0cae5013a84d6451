cimport cython
from libc.stdint cimport uint8_t, uint32_t

from buchi.kernel.vectors cimport Bytes, Ids
from buchi.space.store cimport StateStore

@cython.final
cdef class FoldedStore:
    cdef size_t _width
    cdef size_t _piece_count
    cdef StateStore _store
    cdef FoldedStore _above
    cdef Bytes _recent
    cdef Ids _recent_ids
    cdef Ids _folded

    cdef int intern_all(self, uint8_t* keys, size_t stride, size_t count, uint32_t* ids) except -1 nogil
    cdef int load(self, uint32_t state, uint8_t* key) except -1 nogil
    cdef void expect(self, uint32_t state) noexcept nogil

    cdef inline bint is_folded(self) noexcept nogil:
        return self._piece_count != 0
