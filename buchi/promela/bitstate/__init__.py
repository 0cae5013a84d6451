"""Lossy searches, which remember a state as a few bits: the table, one thread's dive, whole searches, and swarms.

Holzmann, "An Analysis of Bitstate Hashing", 1998.
"""
