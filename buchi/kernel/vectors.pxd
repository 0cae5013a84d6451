cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from buchi.kernel.edge cimport Edge

cdef class Vector:
    cdef void* memory
    # Where the subclass keeps its typed copy of `memory`.
    cdef void** typed
    cdef size_t item_bytes
    cdef size_t capacity
    cdef size_t size

    cdef int grow(self, size_t items) except -1 nogil
    cdef int append(self, Vector other, size_t first, size_t end) except -1 nogil
    cdef void release(self) noexcept nogil

    cdef inline int reserve(self, size_t items) except -1 nogil:
        return self.grow(items) if items > self.capacity else 0

    cdef inline int extend_to(self, size_t items) except -1 nogil:
        if items > self.size:
            self.reserve(items)
            self.size = items
        return 0

@cython.final
cdef class Bytes(Vector):
    cdef uint8_t* data

    cdef inline int push(self, uint8_t item) except -1 nogil:
        self.reserve(self.size + 1)
        self.data[self.size] = item
        self.size += 1
        return 0

    cdef inline uint8_t get(self, size_t at) noexcept nogil:
        return self.data[at] if at < self.capacity else 0

    cdef inline int put(self, size_t at, uint8_t item) except -1 nogil:
        self.extend_to(at + 1)
        self.data[at] = item
        return 0

@cython.final
cdef class Ids(Vector):
    cdef uint32_t* data

    cdef inline int push(self, uint32_t item) except -1 nogil:
        self.reserve(self.size + 1)
        self.data[self.size] = item
        self.size += 1
        return 0

    cdef inline uint32_t pop(self) noexcept nogil:
        self.size -= 1
        return self.data[self.size]

    cdef inline uint32_t last(self) noexcept nogil:
        return self.data[self.size - 1]

    cdef inline uint32_t get(self, size_t at) noexcept nogil:
        return self.data[at] if at < self.capacity else 0

    cdef inline int put(self, size_t at, uint32_t item) except -1 nogil:
        self.extend_to(at + 1)
        self.data[at] = item
        return 0

@cython.final
cdef class Words(Vector):
    cdef uint64_t* data

    cdef inline int push(self, uint64_t item) except -1 nogil:
        self.reserve(self.size + 1)
        self.data[self.size] = item
        self.size += 1
        return 0

    cdef inline uint64_t pop(self) noexcept nogil:
        self.size -= 1
        return self.data[self.size]

    cdef inline uint64_t get(self, size_t at) noexcept nogil:
        return self.data[at] if at < self.capacity else 0

    cdef inline int put(self, size_t at, uint64_t item) except -1 nogil:
        self.extend_to(at + 1)
        self.data[at] = item
        return 0

@cython.final
cdef class Edges(Vector):
    cdef Edge* data

    cdef inline int push(self, uint32_t target, uint32_t tag, uint64_t marks) except -1 nogil:
        self.reserve(self.size + 1)
        self.data[self.size] = Edge(target, tag, marks)
        self.size += 1
        return 0

cdef int out_of_memory() except -1 nogil
