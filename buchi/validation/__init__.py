"""Is this lasso or word a true counterexample? Does this certificate prove that there is none?

It may use `parsers` and what lies below that, and so nothing that a search or a reduction computes.
"""
