byte s;
bool heard;
active proctype Link() { do :: heard = true :: heard = false od }
active proctype Counter() { do :: s = (s + 1) % 6 od }
#define ANSWERED(n) [] (s == n -> <> (s == n + 1))
ltl in_touch { [] <> heard }
ltl counts { ANSWERED(0) && ANSWERED(1) && ANSWERED(2) && ANSWERED(3) && ANSWERED(4) }
