"""Why a mission is infeasible: which of its conjuncts conflict, which edits to take back, and how to say so."""
