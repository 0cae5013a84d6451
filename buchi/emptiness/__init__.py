"""Private: the emptiness checks, one to a file, and lasso extraction."""
