cimport cython

@cython.final
cdef class Statement:
    # guard, assert, else, goto, break, if, do or atomic
    cdef str kind
    # A literal, a token, a list of options, or the sequence of an atomic block.
    cdef object content
    cdef tuple labels
