byte n;
active [2] proctype P() { byte t; t = n; n = t + 1; assert(n == _pid + 1) }
ltl small { [] (n <= 2) }
ltl zero { [] (n == 0) }
