"""Is this lasso or word a true counterexample?

It may use `parsers` and what lies below that, and so nothing that a search or the translation of LTL computes.
"""
