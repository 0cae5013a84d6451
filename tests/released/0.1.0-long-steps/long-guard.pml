#define A(x) (x != 1001 && x != 1002 && x != 1003 && x != 1004)
#define B(x) (A(x) && A(x+1) && A(x+2) && A(x+3) && A(x+4) && A(x+5))
/* Its guard is longer than later releases write a statement out. */
byte level, round;
active proctype Plant() { do :: round < 1 && B(level) -> round++ od }
