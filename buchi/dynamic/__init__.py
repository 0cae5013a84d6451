"""A model that changes, its edits, and the session that keeps its answer up to date.

It may use `checking` and what lies below that.
"""
