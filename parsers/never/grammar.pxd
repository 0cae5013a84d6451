cimport cython

# A stretch of the text, by the offsets of its characters.
cdef class Span:
    cdef Py_ssize_t start
    cdef Py_ssize_t end

@cython.final
cdef class Token(Span):
    cdef str text
