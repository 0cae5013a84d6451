/* Ricart and Agrawala's mutual exclusion among N nodes, each of which enters ROUNDS times. */
#ifndef N
#define N 3
#endif
#ifndef ROUNDS
#define ROUNDS 1
#endif
mtype = { request, reply };
chan inbox[N] = [2 * N] of { mtype, byte, byte };
byte inside;

active [N] proctype Node() {
  chan own = inbox[_pid];
  byte clock, ticket, replies, rounds, other, stamp;
  bool is_deferred[N];
  xr own;
end: do
  :: ticket == 0 && rounds < ROUNDS ->
     rounds++; clock++; ticket = clock;
     for (other : 0 .. N - 1) { if :: other != _pid -> inbox[other]!request, _pid, ticket :: else fi }
  :: own?request, other, stamp ->
     clock = (stamp > clock -> stamp : clock);
     if
     :: ticket && (ticket < stamp || (ticket == stamp && _pid < other)) -> is_deferred[other] = true
     :: else -> inbox[other]!reply, 0, 0
     fi
  :: own?reply, _, _ -> replies++
  :: replies == N - 1 ->
     inside++; assert(inside == 1); inside--;
     ticket = 0; replies = 0;
     for (other : 0 .. N - 1) { if :: is_deferred[other] -> is_deferred[other] = false; inbox[other]!reply, 0, 0 :: else fi }
  od
}
