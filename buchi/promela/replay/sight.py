"""What the claim can tell of a state. States that look the same to it may follow each other unseen."""

from __future__ import annotations

from collections.abc import Hashable

from buchi.promela.lower.preparation import Prepared
from buchi.promela.program import ir
from buchi.promela.program.layout import CLAIM_PID, LOCATION
from buchi.promela.program.variables import WORD, Part
from buchi.promela.replay.interpreter import Failure
from buchi.promela.replay.semantics import Semantics


def seen_by_claim(semantics: Semantics, vector: bytes) -> Hashable:
    """The values of its propositions; or, for a claim that was written by hand, what it could do at each location."""
    claim = semantics.program.claim
    if claim is None:
        return None
    if claim.atoms or claim.has_tally:
        return tuple(_truth(semantics, atom, vector) for atom in claim.atoms)
    at = semantics.frame(CLAIM_PID) + LOCATION
    placed = (
        vector[:at] + one.number.to_bytes(WORD.size, "little") + vector[at + WORD.size :] for one in claim.locations
    )
    return tuple((move.firings[0].action, move.fault) for one in placed for move in semantics.moves_of(one, CLAIM_PID))


def read_by_property(prepared: Prepared) -> list[ir.Expression] | None:
    """All that the property may read of the model; None if that depends on a claim's own variables."""
    claim, atoms = prepared.program.claim, list(prepared.atoms.values())
    if claim is None or claim.atoms:
        return atoms + claim.atoms if claim else atoms

    def is_own(part: object) -> bool:
        return isinstance(part, ir.Load) and isinstance(part.region, Part) and part.region.variable.area is claim.area

    leaves = [leaf for action in claim.actions() for leaf in ir.operands(action.code) if not is_own(leaf)]
    return None if any(map(is_own, ir.parts(leaves))) else atoms + leaves


def _truth(semantics: Semantics, atom: ir.Expression, vector: bytes) -> bool | ir.Fault:
    try:
        return semantics.holds(atom, vector)
    except Failure as failure:
        return failure.fault
