/* Gathering the bits under a mask, and scattering them back: one instruction each on x86 with BMI2. */
#ifndef BUCHI_BITS_H
#define BUCHI_BITS_H

#include <stddef.h>
#include <stdint.h>

#if defined(__x86_64__) && defined(__GNUC__)
/* AMD's processors before Zen 3 have the instructions, but slower than a loop. */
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

static inline uint64_t buchi_gather_bits(uint64_t word, uint64_t mask, int in_hardware) {
    uint64_t result = 0, place;
    BUCHI_IN_HARDWARE("pext", word)
    for (place = 1; mask; mask &= mask - 1, place <<= 1) result |= word & mask & -mask ? place : 0;
    return result;
}

static inline uint64_t buchi_scatter_bits(uint64_t bits, uint64_t mask, int in_hardware) {
    uint64_t result = 0;
    BUCHI_IN_HARDWARE("pdep", bits)
    for (; mask; mask &= mask - 1, bits >>= 1) result |= bits & 1 ? mask & -mask : 0;
    return result;
}

/* A bit for each of at most 64 words that differ. */
static inline uint64_t buchi_differing_words(const uint64_t *left, const uint64_t *right, size_t count) {
    uint64_t result = 0;
    while (count--) result = 2 * result + (left[count] != right[count]);
    return result;
}

#endif
