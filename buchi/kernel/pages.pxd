cdef extern from * nogil:
    """
    #include <sys/mman.h>
    static inline void buchi_ask_for_huge_pages(char *start, size_t bytes) {
    #ifdef MADV_HUGEPAGE
        size_t skipped = -(size_t)start % ((size_t)2 << 20);
        if (bytes > skipped) madvise(start + skipped, (bytes - skipped) >> 21 << 21, MADV_HUGEPAGE);
    #endif
    }
    """
    void ask_for_huge_pages "buchi_ask_for_huge_pages"(char* start, size_t bytes)
