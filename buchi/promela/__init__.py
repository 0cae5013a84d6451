"""Private: from the syntax tree of a Promela model to its state space and its counterexamples."""
