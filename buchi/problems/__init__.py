"""A model and a question as a state space with an acceptance condition, which every kind of model provides.

It may use `planning` and what lies below that.
"""
