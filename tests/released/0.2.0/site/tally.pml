/* The tally never comes round, so the saved cycle does not end in the state in which it begins. */
bit lamp;
int tally;
active proctype Switch() { do :: lamp = !lamp; tally++; printf("%d\n", tally) od }
ltl settles { <> [] lamp }
