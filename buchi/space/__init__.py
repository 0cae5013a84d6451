"""Private: the state-space interface and its implementations."""
