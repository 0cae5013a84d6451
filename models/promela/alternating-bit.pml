/* The alternating-bit protocol, over links that lose messages. With -D HASTY the sender takes any
   acknowledgement for the one that it waits for.
   Expected: --safety and --non-progress hold; with -D HASTY the assertion is violated. */

#define VALUES 4

chan data = [2] of { byte, bit }
chan acks = [2] of { bit }

/* A run that loses everything is the link's fault, so a loss counts as progress. */
#define LOSSY(send) if :: send :: skip; progress_loss: skip fi

active proctype sender() {
    byte value
    bit phase, answer
    do
    :: nfull(data) -> progress_sent: LOSSY(data!value(phase))
    :: acks?answer ->
       if
#ifndef HASTY
       :: answer != phase
       :: answer == phase -> value = (value + 1) % VALUES; phase = 1 - phase
#else
       :: value = (value + 1) % VALUES; phase = 1 - phase
#endif
       fi
    od
}

active proctype receiver() {
    byte value, expected
    bit phase, seen
    do
    :: data?value(seen) ->
       if
       :: seen == phase ->
          assert(value == expected)
          expected = (expected + 1) % VALUES
          phase = 1 - phase
       :: else
       fi
       if
       :: nfull(acks) -> LOSSY(acks!seen)
       :: full(acks)
       fi
    od
}
