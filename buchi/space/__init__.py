"""The interface that every search is written against, and the graphs, products and state store behind it.

It may use `automata` and what lies below that.
"""
