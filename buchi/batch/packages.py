"""Tell the models in a ROS package from its many other YAML and GeoJSON files, by their keys."""

from __future__ import annotations

import re
from typing import Literal

from buchi.base.errors import BuchiError
from buchi.checking.formats import extension_of, format_for
from buchi.parsers.source import open_source

_KEY = re.compile(rb"""(?m)^([ \t]*)["']?([A-Za-z_]+)["']?[ \t]*:""")
_FLOW_KEY = re.compile(rb"""[{,]\s*["']?([A-Za-z_]+)["']?\s*:""")


def kind_of(path: str) -> Literal["model", "site", "other"]:
    """A site is a map or a graph, which says nothing of a start or a mission. In doubt, a file is a model."""
    format = format_for(extension_of(path))
    if format not in ("yaml", "geojson"):
        return "model"
    try:
        data = open_source(path).data
    except BuchiError:
        return "model"
    if format == "geojson":
        return "site" if b'"startid"' in data else "other"
    keys = _top_keys(data)
    # A file that lost its `buchi: 1` is a broken model still.
    is_ours = keys & {"edges", "states", "grid", "map"} and keys & {"start", "mission", "properties"}
    if is_ours or keys & {"buchi", "state_models", "state_dim"} or re.search(rb"(?m)^(--- *)?!(Ts|Markov)\b", data):
        return "model"
    is_rmf = "levels" in keys and re.search(rb"\blanes[\"']?\s*:", data)
    return "site" if is_rmf or keys >= {"image", "resolution"} else "other"


def _top_keys(data: bytes) -> set[str]:
    if re.match(rb"(\s*(#.*\n|---))*\s*\{", data):
        return {key.decode() for key in _FLOW_KEY.findall(data)}
    found = _KEY.findall(data)
    return {key.decode() for indent, key in found if len(indent) <= len(found[0][0])}
