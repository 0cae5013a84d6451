/* Gathering the bits under a mask, and scattering them back: one instruction each on x86 with BMI2. */
#ifndef BUCHI_BITS_H
#define BUCHI_BITS_H

#include <stddef.h>
#include <stdint.h>
#ifdef __SSE2__
#include <emmintrin.h>
#endif

#if defined(__x86_64__) && defined(__GNUC__)
/* AMD's processors before Zen 3 have the instructions, but slower than shifting. */
#define buchi_has_bit_instructions() (__builtin_cpu_supports("bmi2") && !__builtin_cpu_is("amdfam17h"))
#define BUCHI_IN_HARDWARE(name, value)                                          \
    if (in_hardware) {                                                          \
        __asm__ volatile(name " %2, %1, %0" : "=r"(result) : "r"(value), "r"(mask)); \
        return result;                                                          \
    }
#else
#define buchi_has_bit_instructions() 0
#define BUCHI_IN_HARDWARE(name, value)
#endif

/* Without the instructions, bits travel in six rounds, by 1, 2, 4 ... 32 places. Fill in which move in each. */
static inline void buchi_plan_moves(uint64_t mask, uint64_t moves[6]) {
    int gathered, round;
    for (gathered = 0; mask; mask &= mask - 1, gathered++) {
        int place = __builtin_ctzll(mask), distance = place - gathered;
        for (round = 0; round < 6; round++) {
            if (distance >> round & 1) moves[round] |= (uint64_t)1 << place;
            place -= distance & 1 << round;
        }
    }
}

static inline uint64_t buchi_gather_bits(uint64_t word, uint64_t mask, const uint64_t moves[6], int in_hardware) {
    uint64_t result = word & mask;
    int round;
    BUCHI_IN_HARDWARE("pext", word)
#pragma GCC unroll 6
    for (round = 0; round < 6; round++) result = (result & ~moves[round]) | (result & moves[round]) >> (1 << round);
    return result;
}

static inline uint64_t buchi_scatter_bits(uint64_t bits, uint64_t mask, const uint64_t moves[6], int in_hardware) {
    uint64_t result = bits;
    int round;
    BUCHI_IN_HARDWARE("pdep", bits)
    if (!mask) return 0;
#pragma GCC unroll 6
    for (round = 5; round >= 0; round--) result ^= (result ^ result << (1 << round)) & moves[round];
    return result & mask;
}

/* A bit for each of at most 64 words that differ. */
static inline uint64_t buchi_differing_words(const uint64_t *left, const uint64_t *right, size_t count) {
    uint64_t result = 0;
#ifdef __SSE2__
    while (count % 4) count--, result = 2 * result + (left[count] != right[count]);
    while (count) {
        count -= 4;
        const __m128i *one = (const __m128i *)(left + count), *other = (const __m128i *)(right + count);
        __m128i low = _mm_cmpeq_epi32(_mm_loadu_si128(one), _mm_loadu_si128(other));
        __m128i high = _mm_cmpeq_epi32(_mm_loadu_si128(one + 1), _mm_loadu_si128(other + 1));
        /* Each word becomes 32 bits, which are all set if both of its halves are equal. */
        __m128i same = _mm_cmpeq_epi32(_mm_packs_epi32(low, high), _mm_set1_epi32(-1));
        result = result << 4 | (_mm_movemask_ps(_mm_castsi128_ps(same)) ^ 15);
    }
#endif
    while (count--) result = 2 * result + (left[count] != right[count]);
    return result;
}

#endif
