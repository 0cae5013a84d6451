/* A lock with seven dials of sixteen positions has 268 million states, and opens in 64 of them.
   An exact search in 256 MiB runs out of memory first, unless its threads are lucky.
   A swarm finds a combination:

       buchi check benchmarks/lock.pml --swarm 100 --bitstate 128K
*/
#define DIALS 7
#define POSITIONS 16

byte dial[DIALS];

active [DIALS] proctype finger() {
end:
  do :: dial[_pid] = (dial[_pid] + 1) % POSITIONS od
}

active proctype latch() {
end:
  atomic {
    dial[0] % 4 == 1 && dial[1] % 4 == 3 && dial[2] % 4 == 2 && dial[3] == 7 && dial[4] == 13 && dial[5] == 10 && dial[6] == 6
      -> assert(false)
  }
}
