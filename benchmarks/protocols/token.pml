/* A token goes round a ring of N stations, and gives its holder's user the use of a shared line. */
#ifndef N
#define N 6
#endif
mtype = { request, grant, release };
chan ring[N] = [1] of { bit };
chan asks[N] = [1] of { mtype };
chan answers[N] = [1] of { mtype };
byte talking;

proctype Station(chan from, to, ask, answer) {
  xr from; xr ask; xs answer;
  do
  :: from?_ ->
     if
     :: ask?request -> answer!grant; ask?release
     :: skip
     fi;
     to!1
  od
}

proctype User(chan ask, answer) {
  xs ask; xr answer;
  do :: ask!request; answer?grant; talking++; assert(talking == 1); talking--; ask!release od
}

init {
  byte i;
  atomic {
    ring[0]!1;
    for (i : 0 .. N - 1) { run Station(ring[i], ring[(i + 1) % N], asks[i], answers[i]); run User(asks[i], answers[i]) }
  }
}
