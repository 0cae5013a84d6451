/* N philosophers and their forks meet only by rendezvous, which no reduction of channels helps with. */
#ifndef N
#define N 8
#endif
mtype = { take, drop };
chan hand[N] = [0] of { mtype };

proctype Fork(chan own) {
  do :: own?take -> own?drop od
}

proctype Philosopher(chan first, second) {
  do :: first!take; second!take; first!drop; second!drop od
}

init {
  byte i;
  atomic {
    for (i : 0 .. N - 2) { run Fork(hand[i]); run Philosopher(hand[i], hand[i + 1]) }
    run Fork(hand[N - 1]); run Philosopher(hand[0], hand[N - 1])
  }
}
