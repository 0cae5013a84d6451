"""Robots' files: buchi's own YAML, ROS maps, Nav2's route graphs, Open-RMF, LOMAP and ltl_automaton_core."""

from __future__ import annotations

from collections.abc import Iterator

from buchi.automata.transition_system import TransitionSystem
from buchi.parsers.places import finish
from buchi.parsers.robots import native, sites, tasks
from buchi.parsers.robots.nodes import load
from buchi.parsers.source import ReadOptions, Source


def read(source: Source, options: ReadOptions) -> Iterator[TransitionSystem]:
    document = None if options.format == "geojson" else load(source)
    if document and document.has("buchi"):
        model = native.read(document, source, options)
    else:
        model = finish(source, sites.draft_of(source, options, document), options)
        if document and tasks.are_in(document):
            tasks.assign(document, model)
    if options.task is not None:
        tasks.assign(load(source.open_other(options.task)), model)
    yield model
