/* Chang's echo algorithm on a complete graph of N nodes. Every inbox has many writers. */
#ifndef N
#define N 4
#endif
chan inbox[N] = [N - 1] of { byte, byte };

proctype Node(byte own; chan from) {
  byte parent = N, heard, other, size = 1, part;
  xr from;
  if
  :: own != 0 -> from?parent, _; heard++
  :: else
  fi;
  for (other : 0 .. N - 1) {
    if
    :: other != own && other != parent -> inbox[other]!own, 0
    :: else
    fi
  }
  do
  :: heard < N - 1 -> from?_, part; heard++; size = size + part
  :: else -> break
  od;
  if
  :: own != 0 -> inbox[parent]!own, size
  :: else -> assert(size == N)
  fi
}

init {
  byte i;
  atomic { for (i : 0 .. N - 1) { run Node(i, inbox[i]) } }
}
