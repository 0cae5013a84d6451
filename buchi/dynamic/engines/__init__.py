"""The engines that keep the verdict of a changing model up to date.

They may use the live product and `emptiness`, and know nothing of edits or sessions.
"""
