from libc.stdint cimport uint32_t

from buchi.dynamic.engines.engine cimport Engine
from buchi.dynamic.engines.order cimport Order
from buchi.dynamic.engines.short_lasso cimport ShortLasso

cdef class Auto(Engine):
    cdef Order _order
    cdef ShortLasso _lasso
    cdef long long _credit
    cdef long long _search_cost
    cdef long long _largest_search
    cdef long long _review_credit
    cdef long long _fresh_length
    cdef bint _may_be_shorter

    cdef int restarted(self) except -1
    cdef int lost(self, uint32_t source, uint32_t target) except -1
    cdef int gained(self, uint32_t source) except -1
    cdef int update(self) except -1
    cdef int search(self) except -1
    cdef int _mend(self, long long deadline) except -1
    cdef long long _renew_lasso(self, bint keep_if_close) except -1
    cdef long long _one_pass(self) noexcept
