"""Private: checking whole folders of models."""
