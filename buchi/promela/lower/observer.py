"""A claim that follows every run, and whose marks say which of some expressions hold."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from buchi.automata.acceptance import MAX_SETS, Acceptance
from buchi.parsers.promela import syntax
from buchi.promela.lower.claims import Property
from buchi.promela.lower.lowering import ClaimSource
from buchi.promela.lower.propositions import NOWHERE, STEP_TEXT
from buchi.promela.lower.statements import Statements
from buchi.promela.program import ir
from buchi.promela.program.layout import TALLY_AT, Kind
from buchi.promela.program.proctypes import Action, Location, Option, Proctype
from buchi.promela.program.variables import BYTE, Part, Variable

MOST_ATOMS = MAX_SETS - 1


def observer(atoms: Sequence[syntax.Node], stutter_invariant: bool) -> Property:
    """With `stutter_invariant`, whoever reads the marks must not count steps."""
    source = ClaimSource(None, atoms, partial(_build, atoms))
    return Property(source, Acceptance.generalized_buchi(len(atoms)), stutter_invariant, follows_every_run=True)


def _build(atoms: Sequence[syntax.Node], claim: Proctype, statements: Statements) -> None:
    tally = Variable("marks", BYTE, MAX_SETS // BYTE.bits, claim.area, TALLY_AT, claim.scope)
    claim.area.variables.append(tally)
    claim.area.size, claim.has_tally = TALLY_AT + tally.size, True
    claim.atoms = [ir.truth(statements.value(atom)) for atom in atoms]
    effects: list[ir.Effect] = []
    for byte, first in enumerate(range(0, len(atoms), BYTE.bits)):
        bits = [ir.operation("<<", atom, bit) for bit, atom in enumerate(claim.atoms[first : first + BYTE.bits])]
        address = ir.operation("+", ir.FRAME, TALLY_AT + byte)
        effects.append(ir.Store(BYTE, address, Part(tally, byte), ir.chain("|", bits)))
    only = Location(0, "0", NOWHERE)
    only.options.append(Option(Action(Kind.STEP, ir.TRUE, effects, None, only, False, STEP_TEXT, NOWHERE), 0, 0))
    claim.locations = [only]
