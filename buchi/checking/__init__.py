"""From a file and a question to results: which reader, which problem, and which outcome.

It may use `promela`, `adapters` and what lies below them.
"""
