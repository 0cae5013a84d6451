"""Models as data: graphs, labels, acceptance conditions, questions and lassos. It may use `kernel` and `base`."""
