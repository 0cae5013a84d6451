"""Which reader takes a file: by name, by extension, then by content."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import NamedTuple

from buchi.automata.model import Model
from buchi.base import plugins
from buchi.base.errors import InputError, UsageError, suggestion
from buchi.base.limits import Budget
from buchi.checking import value_logs
from buchi.checking.options import OPTIONS
from buchi.parsers.source import Disk, ReadOptions, Source, first_lines, is_large_file, open_plain, open_source


class Format(NamedTuple):
    module: str
    extensions: tuple[str, ...]
    signature: bytes
    """Matches the start of such a file, once comments are gone."""
    shared_extensions: tuple[str, ...] = ()
    """Extensions that a plugin may claim instead."""


# In the order in which content is tried.
FORMATS = {
    "graphml": Format("buchi.parsers.graphs.graphml", (), rb"(?s)\s*(?=<).*<(\w+:)?graphml\b", (".graphml",)),
    "dot": Format(
        "buchi.parsers.graphs.dot",
        (),
        rb'(?i)\s*(strict\s+)?(di)?graph\b\s*("[^"]*"|[^\s{]*)\s*\{(?![\'}])',
        (".dot", ".gv"),
    ),
    "dstar": Format("buchi.parsers.through_spot", (), rb"\s*D[RS]A\s+v2\s+explicit\b", (".dstar", ".dra", ".dsa")),
    "lbtt": Format(
        "buchi.parsers.through_spot",
        (),
        rb"(?ms)\s*\d+\s+\d+[st]*\s+\d+\s+[01](?=\s).*^[ \t]*-1[ \t]*$",
        (".lbtt",),
    ),
    "hoa": Format("buchi.parsers.hoa", (".hoa",), rb"\s*HOA:"),
    "never": Format("buchi.parsers.never", (".never",), rb"\s*never\b\s*\w*\s*\{"),
    "grid": Format("buchi.parsers.grid", (".map",), rb"(?i)\s*(type\s+\w+\s+)?(height|width)\s+\d"),
    "yaml": Format(
        "buchi.parsers.robots",
        (".yaml", ".yml"),
        rb"(?ms)\s*(%YAML|---|!Ts|!Markov)|.*^[\"']?(buchi|state_dim|state_models|image|levels)[\"']?\s*:",
    ),
    "geojson": Format(
        "buchi.parsers.robots",
        (".geojson",),
        rb'(?s)\s*\{.*"features"\s*:',
        (".geojson",),
    ),
    "promela": Format(
        "buchi.promela.model",
        (".pml", ".pm", ".prom", ".promela"),
        rb"(?s).*(\bproctype\s+\w+\s*\(|\binit\s*(priority\s*\d+\s*)?\{|#\s*include\b)",
        (".pr", ".prm", ".spin"),
    ),
    "ba": Format("buchi.parsers.ba", (".ba",), rb"(?m)(?s:.*)^[^,\n]+,[^\n]*->"),
    "grph": Format(
        "buchi.parsers.graphs.edge_list",
        (".grph",),
        rb"(?m)\s*\S+[ \t]+\S+([ \t]+[\d.]+)?\s*$",
        (".csv", ".tsv", ".edgelist"),
    ),
}
ALIASES = {"map": "grid", "pml": "promela", "yml": "yaml", "edges": "grph"}
ALIASES |= {"csv": "grph", "tsv": "grph", "edgelist": "grph", "ltl2dstar": "dstar"}
READABLE = [name for name in FORMATS if name != "dot"]
_OWN_EXTENSIONS = {extension: name for name, format in FORMATS.items() for extension in format.extensions}
_SHARED_EXTENSIONS = {extension: name for name, format in FORMATS.items() for extension in format.shared_extensions}
TABLES = (".csv", ".tsv")
# Enough to get past a licence at the top, and little enough that the patterns stay quick.
_SNIFFED_BYTES = 1 << 16
# Spin's graphical interface saves prose beside a claim, inside preprocessor conditions that never hold.
_NOTES = rb"(?ms)^#ifdef (NOTES|RESULT)\b.*?(^#endif|\Z)"


def extension_of(path: str) -> str:
    return os.path.splitext(path.lower().removesuffix(".gz"))[1]


def built_in_for(extension: str) -> str | None:
    return _OWN_EXTENSIONS.get(extension)


def format_for(extension: str) -> str | None:
    """Return the format for an extension.

    To save time, plugins are asked only about extensions that buchi does not know.
    """
    if not extension:
        return None
    if shared := _SHARED_EXTENSIONS.get(extension):
        return plugins.format_for(extension) or shared
    return built_in_for(extension) or plugins.format_for(extension)


def is_model_file(path: str) -> bool:
    """Say whether the extension is that of a model and, if it is that of a table, whether this one lists edges."""
    extension = extension_of(path)
    name = format_for(extension)
    if name == "dot" and not _is_plugins(name):
        return False
    if name != "grph" or extension not in TABLES:
        return name is not None
    from buchi.parsers.graphs.layout import is_edge_table

    return is_edge_table(first_lines(path), extension)


def _is_plugins(name: str) -> bool:
    """A plugin may have the name of a format that shares all its extensions."""
    is_free = name not in FORMATS or set(FORMATS[name].extensions) <= set(FORMATS[name].shared_extensions)
    return is_free and name in plugins.formats()


def detect(source: Source, named: str | None = None) -> str:
    """The name of the source's format."""
    if named is not None:
        named = named.lower()
        if named in ALIASES and not _is_plugins(named):
            named = ALIASES[named]
        if named not in FORMATS and named not in plugins.formats():
            raise UsageError(f"there is no format {named!r}{suggestion(named, [*READABLE, *plugins.formats()])}")
        return named
    name = format_for(extension_of(source.name)) or _by_content(source)
    is_shared = name in FORMATS and extension_of(source.name) in FORMATS[name].shared_extensions
    if is_shared and re.match(rb"\s*(HOA:|buchi:)", source.data) and not _is_plugins(name):
        return _by_content(source)  # up to 0.2.0, `replay --save` wrote these under a name such as x.csv
    if name == "promela" or (name == "never" and extension_of(source.name) != ".never"):
        return "never" if _is_lone_claim(source) else "promela"
    return name


def read(source: Source, options: ReadOptions) -> Iterator[Model | InputError]:
    """Yield the models of a source. Where an automaton of a stream is broken, its error is yielded in its place."""
    name = detect(source, options.format)
    doubts = source.warnings
    if _is_plugins(name):
        yield _read_by_plugin(name, source)
        return
    if flag := _foreign_flag(name, options):
        raise UsageError(f"{flag} does not apply to the format {name}")
    models = import_module(FORMATS[name].module).read(source, options._replace(format=name))
    if name == "grph":
        models = value_logs.noting_values(models, source)
    for model in models:
        if isinstance(model, Model):
            model.warnings[:0], doubts = doubts, []
        yield model


def read_file(path: str, options: ReadOptions, budget: Budget, disk: Disk) -> Iterator[Model | InputError]:
    """The same for a file. The text of a large automaton is not held in memory if that can be avoided."""
    is_hoa = (options.format or built_in_for(extension_of(path))) == "hoa"
    if is_hoa and is_large_file(path, disk) and not _foreign_flag("hoa", options):
        from buchi.parsers.hoa import read_in_slices

        with open_plain(path) as file:
            if (automaton := read_in_slices(file, budget)) is not None:
                return iter([automaton])
    return read(open_source(path, budget, disk), options)


@cache
def _foreign_options(name: str) -> list[tuple[str, str]]:
    return [(option.flags[0], option.attribute) for option in OPTIONS if option.formats and name not in option.formats]


def _foreign_flag(name: str, options: ReadOptions) -> str | None:
    """Return the flag of an option that is given although the format has no use for it."""
    return next((flag for flag, field in _foreign_options(name) if getattr(options, field) not in (None, ())), None)


def _read_by_plugin(name: str, source: Source) -> Model:
    from buchi.adapters import adapt

    try:
        model = adapt(plugins.formats()[name].load().read(source.text, source.name))
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"the reader of the format {name} failed: {type(error).__name__}: {error}", source.name
        ) from error
    model.source = source.name
    model.warnings[:0] = source.warnings
    return model


def _without_comments(data: bytes) -> bytes:
    return re.sub(rb"/\*(?s:.*?)(\*/|\Z)|//.*|(?m:^)[ \t]*#(?![ \t]*include).*(\\\n.*)*", b"", data)


def _by_content(source: Source) -> str:
    start = _without_comments(re.sub(_NOTES, b"", source.data[:_SNIFFED_BYTES]))
    for name, format in FORMATS.items():
        if re.match(format.signature, start):
            return name
    if b"HOA:" in start:  # after nested comments
        return "hoa"
    if re.search(rb"\b(proctype|never)\b", source.data):  # after many declarations
        return "promela"
    if not source.data.strip():
        raise InputError("the file is empty", source.name)
    from buchi.parsers.graphs.layout import layouts

    layout = layouts(source.data[:_SNIFFED_BYTES].decode(errors="replace").split("\n"), "")[0]
    if layout.is_plausible and (layout.links or layout.columns.is_named or not layout.columns.assumptions):
        return "grph"
    raise InputError(f"cannot tell the format; name it with --format ({', '.join(READABLE)})", source.name)


def _is_lone_claim(source: Source) -> bool:
    code = _without_comments(source.data)
    starts_well = re.match(FORMATS["never"].signature, _without_comments(re.sub(_NOTES, b"", source.data)))
    return bool(starts_well) and not re.search(rb"\bproctype\b|\binit\s*\{|#", code)


def refuse_model_as_output(path: str) -> None:
    if built_in_for(extension_of(path)):
        raise UsageError(f"{path} is named like a model, so no report is written to it")
    if os.path.isfile(path) and is_model_file(path):
        raise UsageError(f"{path} holds a model, so no report is written to it")
