"""The arguments of the Python API as models and requests."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any
from warnings import warn

from buchi.adapters import adapt
from buchi.automata.model import Model
from buchi.checking.files import load_file
from buchi.checking.options import options_of
from buchi.checking.request import Request, request_of
from buchi.parsers.source import ReadOptions


def as_model(given: Any) -> Model:
    if isinstance(given, str | os.PathLike):
        return load_file(os.fsdecode(given), ReadOptions())
    return adapt(given)


def as_request(function: str, arguments: Mapping[str, Any]) -> Request:
    """Make a request of the options among the `locals()` of a public function, such as "buchi.check"."""
    doubts: list[str] = []
    request = request_of([(option.name, arguments[option.name]) for option in options_of(function)], warnings=doubts)
    for doubt in doubts:
        warn(doubt, stacklevel=3)
    return request
