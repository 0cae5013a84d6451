"""The emptiness checks by name, and the conditions that each takes."""

from __future__ import annotations

from functools import partial

from buchi.automata.acceptance import Acceptance
from buchi.base import plugins
from buchi.base.errors import UsageError, suggestion
from buchi.emptiness.witness import Search

GENERAL = "emerson-lei"
BUILT_IN = ("auto", "ndfs", "tarjan", "couvreur", GENERAL, "owcty", "parallel")


def default_for(acceptance: Acceptance) -> str:
    return GENERAL if acceptance.fin_sets else "couvreur"


def search_named(name: str, acceptance: Acceptance, threads: int) -> Search:
    """The search, if it exists and takes the condition."""
    if name not in BUILT_IN:
        if name not in plugins.algorithms():
            raise UsageError(f"there is no algorithm {name!r}{suggestion(name, [*BUILT_IN, *plugins.algorithms()])}")
        from buchi.emptiness.foreign import foreign_search

        return partial(foreign_search, name, plugins.load(plugins.algorithms()[name]))
    if name == GENERAL:
        from buchi.emptiness.emerson_lei import emerson_lei

        return emerson_lei
    if acceptance.fin_sets or (name != "couvreur" and acceptance.clauses() is None):
        fault = "conditions with Fin" if acceptance.fin_sets else "a condition with so many alternatives"
        raise UsageError(f"{name} cannot take {fault}; use --algorithm {default_for(acceptance)}, or auto")
    if name == "couvreur":
        from buchi.emptiness.couvreur import couvreur

        return couvreur
    if name == "owcty":
        from buchi.emptiness.owcty import owcty

        return owcty
    if name == "parallel":
        from buchi.emptiness.parallel import parallel

        return partial(parallel, threads=threads)
    from buchi.emptiness.single_set import generalize

    if name == "ndfs":
        from buchi.emptiness.ndfs import ndfs

        return generalize(ndfs)
    from buchi.emptiness.tarjan import tarjan

    return generalize(tarjan)
