"""The guides, which tell a robot where to go next and follow its moves.

They may use `buchi.planning`, the live product and the engines, and know nothing of edits or sessions.
"""
