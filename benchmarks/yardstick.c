/* What a search can cost at best: Peterson's filter lock for four processes, as BEEM's peterson.4 models it, written
 * for that model alone and with a table that is large enough from the start. It prints states, transitions and seconds. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define PROCESSES 4
#define TABLE_BITS 22
#define IN_FLIGHT 512 /* successors whose slots are on their way from memory */

typedef uint64_t state; /* a quarter for each process; no state is 0, since no place is */
enum place { IDLE = 1, CRITICAL, CLIMBING, YIELDING, SCANNING };
/* Where the fields begin in a quarter. VICTIM belongs to the level of that number, and not to the process. */
enum field { PLACE = 0, LEVEL = 3, OTHER = 6, SHOWN = 9, VICTIM = 12 };

static state *table, *queue, flying[IN_FLIGHT];
static size_t stored, sent, landed;

static inline unsigned get(state s, int quarter, enum field field) { return s >> (16 * quarter + field) & 7; }

static inline state with(state s, int quarter, enum field field, state value) {
    return s ^ (get(s, quarter, field) ^ value) << (16 * quarter + field);
}

static inline size_t home(state s) { return s * 0xD6E8FEB86659FD93u >> (64 - TABLE_BITS); }

static inline void land(void) {
    state s = flying[landed++ % IN_FLIGHT];
    size_t slot = home(s);
    for (; table[slot] != s; slot = (slot + 1) & ((1 << TABLE_BITS) - 1)) {
        if (!table[slot]) {
            table[slot] = queue[stored++] = s;
            return;
        }
    }
}

static inline void offer_if(int can, state s) {
    __builtin_prefetch(table + (can ? home(s) : 0));
    flying[sent % IN_FLIGHT] = s;
    sent += can;
}

static inline void offer(state s) { offer_if(1, s); }

static inline void move(state s, int me) {
    unsigned level = get(s, me, LEVEL), other = get(s, me, OTHER);
    switch (get(s, me, PLACE)) {
    case IDLE:
        offer(with(with(s, me, LEVEL, 1), me, PLACE, CLIMBING));
        break;
    case CLIMBING:
        offer(level == PROCESSES ? with(s, me, PLACE, CRITICAL) : with(with(s, me, SHOWN, level), me, PLACE, YIELDING));
        break;
    case YIELDING:
        offer(with(with(with(s, level - 1, VICTIM, me), me, OTHER, 0), me, PLACE, SCANNING));
        break;
    case SCANNING:
        offer_if((other < PROCESSES) & ((other == (unsigned)me) | (get(s, other % PROCESSES, SHOWN) < level)),
                 with(s, me, OTHER, other + 1));
        offer_if((other == PROCESSES) | (get(s, level - 1, VICTIM) != (unsigned)me),
                 with(with(s, me, LEVEL, level + 1), me, PLACE, CLIMBING));
        break;
    case CRITICAL:
        offer(with(with(s, me, SHOWN, 0), me, PLACE, IDLE));
    }
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(void) {
    double started = now();
    table = calloc(1 << TABLE_BITS, sizeof(state));
    queue = calloc(1 << TABLE_BITS, sizeof(state));
    if (!table || !queue) return 1;
    offer(IDLE * 0x0001000100010001u);
    for (size_t expanded = 0; expanded < stored || landed < sent;) {
        while (expanded < stored && sent - landed < IN_FLIGHT - 2 * PROCESSES) {
            state s = queue[expanded++];
#pragma GCC unroll 4
            for (int me = 0; me < PROCESSES; me++) move(s, me);
        }
        while (landed < sent) land();
    }
    printf("%zu %zu %f\n", stored, sent - 1, now() - started);
}
