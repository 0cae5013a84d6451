/* Robots cross a corridor that is one cell wide, from both ends. A robot may follow others that go its way.
   With -D CARELESS it looks at the corridor in one step and enters in the next.
   Expected: --safety holds; with -D CARELESS two robots meet head on, and it is violated by a deadlock.
   crosses is violated even with --fair: robots that follow one another can keep the corridor for ever. */

#ifndef ROBOTS
#define ROBOTS 3
#endif
#ifndef LENGTH
#define LENGTH 3
#endif
#define CELL(step) (eastward -> (step) : LENGTH - 1 - (step))

bool taken[LENGTH]
byte crossing[2]    /* how many go west, and how many east */

active [ROBOTS] proctype robot() {
    bit eastward = _pid % 2
    byte step
waiting:
#ifdef CARELESS
    crossing[!eastward] == 0 -> crossing[eastward]++
#else
    atomic { crossing[!eastward] == 0 -> crossing[eastward]++ }
#endif
    atomic { !taken[CELL(0)] -> taken[CELL(0)] = true }
    for (step : 1 .. LENGTH - 1) {
        atomic { !taken[CELL(step)] -> taken[CELL(step)] = true; taken[CELL(step - 1)] = false }
    }
across:
    atomic { taken[CELL(LENGTH - 1)] = false; crossing[eastward]-- }
    if
    :: eastward = !eastward
    :: skip    /* it returns by another way */
    fi
    goto waiting
}

ltl crosses { [] (robot[0]@waiting -> <> robot[0]@across) }
