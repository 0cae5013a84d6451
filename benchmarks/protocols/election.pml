/* Chang and Roberts's election on a ring of N nodes. Any node may stay out of the race. */
#ifndef N
#define N 8
#endif
mtype = { candidate, elected };
chan link[N] = [N] of { mtype, byte };
byte leaders;

proctype Node(chan from, to; byte own; bool stands) {
  byte seen;
  xr from; xs to;
  if
  :: to!candidate, own
  :: !stands -> own = 0
  fi;
  do
  :: from?candidate, seen ->
     if
     :: seen > own -> to!candidate, seen
     :: seen == own -> leaders++; assert(leaders == 1); to!elected, own
     :: else
     fi
  :: from?elected, seen ->
     if
     :: seen != own -> to!elected, seen
     :: else
     fi;
     break
  od
}

init {
  byte i;
  atomic {
    for (i : 0 .. N - 1) { run Node(link[i], link[(i + 1) % N], N - i, i == N - 1) }
  }
#ifdef TIMEOUT
  timeout -> assert(leaders == 1)
#endif
}
