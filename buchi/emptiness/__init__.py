"""The emptiness checks, one to a file, and the extraction of lassos. It may use `space` and what lies below that."""
