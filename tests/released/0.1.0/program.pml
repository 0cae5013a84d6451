/* Peterson's mutual exclusion with a fault: a worker gives away the turn before it says that it wants to enter.
   Expected: the assertion is violated. */

bool wants[2]
byte turn, inside

active [2] proctype worker() {
    byte other = 1 - _pid
    do
    :: turn = other
       wants[_pid] = true
       !wants[other] || turn == _pid
       inside++
       assert(inside == 1)
       inside--
       wants[_pid] = false
    od
}
