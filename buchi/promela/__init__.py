"""A Promela model and the questions that can be put to it. The modules here join the stages in the folders below.

It may use `problems` and what lies below that.
"""
