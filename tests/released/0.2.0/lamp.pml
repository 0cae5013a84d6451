mtype = { press };
chan wire = [1] of { mtype };
bit lit;

active proctype Button() { do :: wire!press od }
active proctype Lamp() { byte presses; waiting: do :: wire?press -> atomic { lit = !lit; presses = (presses + 1) % 3 } od }
active proctype Clock() { do :: skip od }

ltl blinks { [] <> lit }
ltl bounded { [] (len(wire) <= 1) }
