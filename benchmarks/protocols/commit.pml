/* Two-phase commit with N participants, each with a channel of its own in either direction. */
#ifndef N
#define N 6
#endif
mtype = { prepare, yes, no, commit, abort, done };
chan down[N] = [1] of { mtype };
chan up[N] = [1] of { mtype };
byte committed, aborted;

proctype Participant(chan from, to) {
  xr from; xs to;
end: do
  :: from?prepare ->
     if :: to!yes :: to!no fi;
     if
     :: from?commit -> committed++; assert(aborted == 0)
     :: from?abort -> aborted++; assert(committed == 0)
     fi;
     to!done
  od
}

init {
  byte i; mtype decision;
  atomic { for (i : 0 .. N - 1) { run Participant(down[i], up[i]) } }
  do
  :: decision = commit;
     for (i : 0 .. N - 1) { down[i]!prepare }
     for (i : 0 .. N - 1) { if :: up[i]?yes :: up[i]?no -> decision = abort fi }
     for (i : 0 .. N - 1) { down[i]!decision }
     for (i : 0 .. N - 1) { up[i]?done }
     committed = 0; aborted = 0
  od
}
