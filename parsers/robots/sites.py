"""The file that describes a site, in any format but buchi's own: which reader takes it, and with which options."""

from __future__ import annotations

import re

from buchi.automata.transition_system import Draft
from buchi.base.errors import InputError, UsageError
from buchi.parsers import grid
from buchi.parsers.robots import automaton_core, lomap, rmf, ros_map, route_graph, tasks
from buchi.parsers.robots.nodes import Node, load
from buchi.parsers.source import ReadOptions, Source

_GEOJSON = re.compile(rb'(?s)\s*\{.*"features"\s*:')
_APPLIES_TO = {
    **dict.fromkeys(("unknown", "cell"), "a ROS map"),
    "graph": "an Open-RMF building file",
}


def draft_of(source: Source, options: ReadOptions, document: Node | None = None) -> Draft:
    """`document` is the source as YAML, if it has been read as that. Without it, the content decides."""
    if document is None:
        if options.format == "geojson" or (options.format is None and _GEOJSON.match(source.data)):
            return _without_map_options(route_graph.draft_of(source), source, options)
        if not re.search(rb"(?m)^[^#\n]*:", source.data):
            return _without_map_options(grid.draft_of(grid.read_rows(source), source), source, options)
        document = load(source)
    if document.has("image") and document.has("resolution"):
        _refuse(options, "graph")
        draft = ros_map.draft_of(document, source, options)
        add_masks(draft, source, options)
        return draft
    if document.tag == "!Ts":
        draft = lomap.draft_of(document)
    elif document.has("state_models"):
        draft = automaton_core.draft_of(document, source, options)
    elif document.has("levels"):
        draft, options = rmf.draft_of(document, options.graph), options._replace(graph=None)
    else:
        raise document.error(_why_not_a_site(document))
    return _without_map_options(draft, source, options)


def _without_map_options(draft: Draft, source: Source, options: ReadOptions) -> Draft:
    """Add the masks to a draft of anything but a ROS map, and refuse the options that it has no use for."""
    refuse_map_options(options)
    add_masks(draft, source, options)
    return draft


def refuse_map_options(options: ReadOptions) -> None:
    _refuse(options, *_APPLIES_TO)


def _refuse(options: ReadOptions, *names: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise UsageError(f"--{name} applies to {_APPLIES_TO[name]} only")


def add_masks(draft: Draft, source: Source, options: ReadOptions) -> None:
    for proposition, path in options.masks:
        if not ((draft.grid and draft.grid.frame) or draft.layout.positions):
            raise UsageError("--mask applies only to a model that has positions in metres")
        if path.lower().endswith((".pgm", ".png", ".bmp")):
            raise InputError("a mask is the YAML file that says where this image lies, not the image itself", path)
        ros_map.add_mask(draft, proposition, source.open_other(path))


def _why_not_a_site(document: Node) -> str:
    if document.has("buchi"):
        return "`map:` names a map or a graph, not another file in buchi's format"
    if tasks.are_in(document):
        return "this file holds only tasks; check the transition system, and give this file as --task"
    if document.has("image"):
        return "a ROS map needs `resolution:` beside `image:`"
    return (
        "not a transition system: expected `buchi: 1`, a ROS map's `image:`, Open-RMF's `levels:`, "
        "LOMAP's `!Ts`, or `state_models:`"
    )
