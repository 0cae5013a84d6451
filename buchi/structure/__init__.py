"""Cycle enumeration and the measures of a graph. It may use `emptiness` and what lies below that."""
