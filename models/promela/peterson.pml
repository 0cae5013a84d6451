/* Peterson's mutual exclusion for two processes.
   Expected: exclusion holds; no_starvation holds with --fair, and is violated without. */

bool wants[2]
byte turn, inside

active [2] proctype worker() {
    byte other = 1 - _pid
    do
    :: wants[_pid] = true
       turn = other
waiting:
       !wants[other] || turn == _pid
       inside++
critical:
       inside--
       wants[_pid] = false
    :: printf("worker %d is busy elsewhere\n", _pid)
    od
}

ltl exclusion { [] (inside <= 1) }
ltl no_starvation { [] (worker[0]@waiting -> <> worker[0]@critical) }
