"""Lowers a model for one question, and applies the reductions that the question allows."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from buchi.automata.model import Question
from buchi.errors import InputError
from buchi.limits import Budget
from buchi.parsers.promela import syntax
from buchi.promela import ir
from buchi.promela.claims import Property, mark_off_cycle
from buchi.promela.footprints import SHARED, Footprints
from buchi.promela.independence import mark_eager_locations
from buchi.promela.liveness import forget_dead_variables
from buchi.promela.lowering import Lowering
from buchi.promela.program import Program
from buchi.promela.rules import Rules
from buchi.promela.semantics import Configuration, Semantics


class Prepared(NamedTuple):
    file: str
    program: Program
    rules: Rules
    semantics: Semantics
    start: Configuration
    atoms: dict[str, ir.Expression]
    warnings: list[str]


def prepare(
    units: list[syntax.Node],
    file: str,
    question: Question,
    checked: Property,
    atoms: Mapping[str, syntax.Node],
    budget: Budget,
) -> Prepared:
    """`atoms` are expressions that the caller wants to evaluate in states."""
    watcher = checked.watcher._replace(expressions=[*checked.watcher.expressions, *atoms.values()])
    lowering = Lowering(units, file, watcher, budget)
    program = lowering.program
    values = {name: lowering.globals.value(node) for name, node in atoms.items()}
    footprints = Footprints(program)
    claim_actions = program.claim.actions() if program.claim else []
    _refuse_timeout([*values.values(), *(root for one in claim_actions for root in one.code)], file)
    program.claim_writes = any(footprints.of[action].writes & (footprints.globals | SHARED) for action in claim_actions)
    rules = Rules.of(program, question, checked.acceptance)
    forget_dead_variables(program, footprints, question.reduce, footprints.reads(*values.values()))
    if program.claim and not rules.has_accept_labels:
        mark_off_cycle(program.claim, checked.acceptance)
    accepts_twice = program.claim is not None and rules.has_accept_labels
    if question.reduce and checked.stutter_invariant and not rules.fair_count and not accepts_twice:
        mark_eager_locations(program, footprints)
    semantics = Semantics(program)
    return Prepared(
        file, program, rules, semantics, semantics.initial(file), values, _warnings(program, question, rules)
    )


def _refuse_timeout(roots: list[ir.Expression | ir.Effect], file: str) -> None:
    if any(part is ir.TIMEOUT for part in ir.parts(roots)):
        raise InputError("timeout can be tested by processes, but not by a claim or a formula", file)


def _warnings(program: Program, question: Question, rules: Rules) -> list[str]:
    found = []
    if program.claim and "_nr_pr" in program.features:
        found.append("as in Spin, _nr_pr counts the claim too, so it is one more than under --safety")
    if question.fair and not rules.fair_count:
        found.append("--fair changes nothing here: assertions and end states do not depend on fairness")
    if question.non_progress and not any(at.progress for proctype in program.proctypes for at in proctype.locations):
        found.append("the model has no progress label, so every cycle is without progress")
    return found
