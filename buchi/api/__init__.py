"""The functions and classes that users import, by way of `buchi`. It may use `report` and what lies below that."""

from importlib import import_module


def __getattr__(name: str) -> object:
    """Results that 0.1.0 pickled look for their class here."""
    if name != "Result":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module("buchi.api.checks").Result
