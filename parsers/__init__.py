"""From text to models, one module or folder to a format. It may use `automata` and what lies below that.

It is installed as `buchi.parsers`, so that the wheel has one top-level name.
"""
