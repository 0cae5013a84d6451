"""Private: automata, their labels and acceptance conditions, and lassos."""
