/* What Cython cannot say: zeroed memory on huge pages, prefetching, atomics and wide multiplication. */
#ifndef BUCHI_MACHINE_H
#define BUCHI_MACHINE_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define buchi_prefetch(address) __builtin_prefetch(address)
#define buchi_load(address) __atomic_load_n(address, __ATOMIC_SEQ_CST)
#define buchi_store(address, value) __atomic_store_n(address, value, __ATOMIC_SEQ_CST)
#define buchi_publish(address, value) __atomic_store_n(address, value, __ATOMIC_RELEASE)
#define buchi_fetch_or(address, bits) __atomic_fetch_or(address, bits, __ATOMIC_SEQ_CST)
#define buchi_replace(address, old, fresh) __sync_bool_compare_and_swap(address, old, fresh)

static inline uint64_t buchi_mix(uint64_t left, uint64_t right) {
    __uint128_t product = (__uint128_t)left * right;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t buchi_word(const void *address) {
    uint64_t word;
    memcpy(&word, address, 8);
    return word;
}

static inline uint64_t buchi_hash(const unsigned char *bytes, size_t count) {
    const uint64_t odd = 0x9E3779B97F4A7C15u;
    uint64_t hash = odd + count, tail = 0;
    size_t at;
    if (count - 8 <= 8) { /* most keys, and no loop */
        hash = buchi_mix(hash ^ buchi_word(bytes), odd);
        return buchi_mix(hash ^ buchi_word(bytes + count - 8), 0xD6E8FEB86659FD93u);
    }
    if (count >= 8) {
        for (at = 0; at + 8 < count; at += 8) hash = buchi_mix(hash ^ buchi_word(bytes + at), odd);
        tail = buchi_word(bytes + count - 8);
    } else {
        for (at = 0; at < count; at++) tail = tail << 8 | bytes[at];
    }
    return buchi_mix(buchi_mix(hash ^ tail, odd), 0xD6E8FEB86659FD93u);
}

/* Keys are short, so a loop over words beats a call to memcmp. */
static inline int buchi_same(const unsigned char *left, const unsigned char *right, size_t count) {
    uint64_t differences = 0;
    size_t at;
    if (count - 8 <= 8)
        return buchi_word(left) == buchi_word(right) && buchi_word(left + count - 8) == buchi_word(right + count - 8);
    if (count < 8) {
        for (at = 0; at < count; at++) differences |= left[at] ^ right[at];
        return !differences;
    }
    for (at = 0; at + 8 < count; at += 8) differences |= buchi_word(left + at) ^ buchi_word(right + at);
    return !(differences | (buchi_word(left + count - 8) ^ buchi_word(right + count - 8)));
}

/* The first slot from `at` on that is empty, or has the fingerprint in its bits outside the mask. A slot that another
 * thread fills meanwhile may count as empty. Four at a time leave the processor fewer branches to guess. */
static inline uint32_t buchi_probe(uint32_t *slots, uint32_t mask, uint32_t at, uint32_t fingerprint) {
    uint32_t slot;
#if defined(__SSE2__) && !defined(__SANITIZE_THREAD__)
    for (; at + 3 <= mask; at += 4) {
        __m128i four = _mm_loadu_si128((const __m128i *)(slots + at));
        __m128i fits = _mm_cmpeq_epi32(_mm_andnot_si128(_mm_set1_epi32(mask), four), _mm_set1_epi32(fingerprint));
        int found = _mm_movemask_ps(_mm_castsi128_ps(_mm_or_si128(fits, _mm_cmpeq_epi32(four, _mm_setzero_si128()))));
        if (found) return at + __builtin_ctz(found);
    }
#endif
    while ((slot = buchi_load(slots + (at & mask))) && (slot & ~mask) != fingerprint) at++;
    return at & mask;
}

#define BUCHI_HUGE_PAGE ((size_t)2 << 20)

/* AddressSanitizer watches malloc only. */
#if defined(__linux__) && !defined(__SANITIZE_ADDRESS__)
#include <sys/mman.h>
#define BUCHI_MAPS 1

static inline size_t buchi_whole_pages(size_t bytes) {
    return (bytes + BUCHI_HUGE_PAGE - 1) & ~(BUCHI_HUGE_PAGE - 1);
}

static inline void *buchi_map_aligned(size_t bytes) {
    char *start = mmap(NULL, bytes + BUCHI_HUGE_PAGE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) return NULL;
    char *aligned = (char *)buchi_whole_pages((size_t)start);
    if (aligned > start) munmap(start, aligned - start);
    munmap(aligned + bytes, BUCHI_HUGE_PAGE - (aligned - start));
    madvise(aligned, bytes, MADV_HUGEPAGE);
    return aligned;
}
#endif

static inline void buchi_release(void *block, size_t bytes) {
#ifdef BUCHI_MAPS
    if (block && bytes >= BUCHI_HUGE_PAGE) {
        munmap(block, buchi_whole_pages(bytes));
        return;
    }
#endif
    free(block);
}

/* Like realloc, but the new part is zero. A large block moves without a copy and costs nothing until touched. */
static inline void *buchi_enlarge(void *block, size_t bytes, size_t new_bytes) {
    char *larger;
#ifdef BUCHI_MAPS
    if (new_bytes >= BUCHI_HUGE_PAGE) {
        size_t mapped = buchi_whole_pages(new_bytes);
        if (!(larger = buchi_map_aligned(mapped))) return NULL;
        if (bytes >= BUCHI_HUGE_PAGE) {
            if (mremap(block, buchi_whole_pages(bytes), mapped, MREMAP_MAYMOVE | MREMAP_FIXED, larger) != MAP_FAILED)
                return larger;
            return NULL;
        }
        if (bytes) memcpy(larger, block, bytes);
        free(block);
        return larger;
    }
#endif
    if (!block) return calloc(new_bytes, 1);
    if ((larger = realloc(block, new_bytes))) memset(larger + bytes, 0, new_bytes - bytes);
    return larger;
}

#endif
