/* N stages pass readings along. Each reading is good or bad, and the sink checks that none overtakes another. */
#ifndef N
#define N 8
#endif
#define READINGS 14
chan pipe[N + 1] = [2] of { byte, bit };

proctype Source(chan to) {
  byte number;
  xs to;
  for (number : 1 .. READINGS) { if :: to!number, 0 :: to!number, 1 fi }
}

proctype Stage(chan from, to) {
  byte number; bit good;
  xr from; xs to;
end: do :: from?number, good -> if :: good -> to!number, 1 :: else -> to!number, 0 fi od
}

proctype Sink(chan from) {
  byte number, last; bit good;
  xr from;
end: do :: from?number, good -> assert(number == last + 1); last = number od
}

init {
  byte i;
  atomic {
    run Source(pipe[0]);
    for (i : 0 .. N - 1) { run Stage(pipe[i], pipe[i + 1]) }
    run Sink(pipe[N])
  }
}
