"""Private: from a model and a question to a result."""
