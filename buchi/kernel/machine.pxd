from libc.stdint cimport uint8_t, uint32_t, uint64_t

cdef extern from "machine.h" nogil:
    const uint32_t NO_ID "UINT32_MAX"

    void prefetch "buchi_prefetch"(const void* address)
    uint64_t mix "buchi_mix"(uint64_t left, uint64_t right)
    uint64_t hash_bytes "buchi_hash"(const uint8_t* data, size_t count)
    bint same_bytes "buchi_same"(const uint8_t* left, const uint8_t* right, size_t count)
    uint32_t probe "buchi_probe"(uint32_t* slots, uint32_t mask, uint32_t at, uint32_t fingerprint)
    void* enlarge "buchi_enlarge"(void* block, size_t size, size_t new_size)
    void release "buchi_release"(void* block, size_t size)
    int lowest_bit "__builtin_ctzll"(uint64_t bits)
    int bit_count "__builtin_popcountll"(uint64_t bits)

    uint32_t atomic_load "buchi_load"(uint32_t* address)
    void atomic_store "buchi_store"(uint32_t* address, uint32_t value)
    void atomic_publish "buchi_publish"(uint32_t* address, uint32_t value)
    bint atomic_replace "buchi_replace"(uint32_t* address, uint32_t old, uint32_t new)
    uint8_t atomic_load_byte "buchi_load"(uint8_t* address)
    uint8_t atomic_or_byte "buchi_fetch_or"(uint8_t* address, uint8_t bits)
    uint8_t* atomic_load_pointer "buchi_load"(uint8_t** address)
    bint atomic_replace_pointer "buchi_replace"(uint8_t** address, uint8_t* old, uint8_t* new)

cdef extern from "<sched.h>" nogil:
    int yield_core "sched_yield"()
