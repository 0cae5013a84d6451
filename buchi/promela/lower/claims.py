"""What runs beside the processes for each question, and which of its runs count."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from buchi.automata.acceptance import Acceptance
from buchi.automata.automaton import Automaton
from buchi.automata.graph import GraphBuilder
from buchi.automata.labels import ALWAYS
from buchi.automata.propositions import used_propositions
from buchi.base.errors import LimitReached
from buchi.base.limits import Budget
from buchi.parsers.promela import syntax
from buchi.promela.lower.channels import failing
from buchi.promela.lower.formulas import Formula
from buchi.promela.lower.locations import MAX_LOCATIONS
from buchi.promela.lower.lowering import ClaimSource
from buchi.promela.lower.propositions import NOWHERE, REFUTED, STEP_TEXT, Propositions
from buchi.promela.lower.statements import Statements
from buchi.promela.program import ir
from buchi.promela.program.layout import HEADER_SIZE, LOCATION, TALLY_AT, WORD_BYTES, Kind
from buchi.promela.program.proctypes import Action, Location, Option, Proctype

if TYPE_CHECKING:
    from buchi.problems.splitting import Splitting

VALID_FORMULA = "the formula is true of every model, so it says nothing about this one; only failing statements count"


class Property(NamedTuple):
    claim_source: ClaimSource
    acceptance: Acceptance
    stutter_invariant: bool | None
    """None if nobody has looked yet."""
    warnings: Sequence[str] = ()
    automaton: Automaton | None = None
    """What the claim is built from, if it is built from an automaton."""
    follows_every_run: bool | None = None
    """Of a split formula: can its claim go on beside any run in which none of its expressions fails?"""
    formula: Formula | None = None
    """The formula, if the runs to look for are its violations."""


def safety() -> Property:
    return Property(ClaimSource(), Acceptance.generalized_buchi(1), True)


def never_claim(body: syntax.Block) -> Property:
    return Property(ClaimSource(never=body), Acceptance.generalized_buchi(1), None)


def non_progress() -> Property:
    return Property(ClaimSource(build=_build_non_progress), Acceptance.generalized_buchi(1), True)


def untranslated() -> Property:
    """A claim that allows everything, for a caller that evaluates the formula itself."""
    return Property(ClaimSource(build=_build_idle), Acceptance.generalized_buchi(0), False)


def translated(formula: Formula, splitting: Splitting, is_mission: bool, budget: Budget) -> Property:
    """The property of a formula, given the runs to look for: those of a mission, or else the violations."""
    if whole := _one_automaton(splitting):
        checked = _of_whole(formula, whole, is_mission)
    else:
        checked = _of_cases(splitting, formula.guarded_atoms, not is_mission, None if is_mission else formula, budget)
    return checked._replace(stutter_invariant=splitting.stutter_invariant, formula=None if is_mission else formula)


def of_splitting(splitting: Splitting, atoms: Mapping[str, syntax.Node], loose: str, budget: Budget) -> Property:
    """Do for cases and parts what `of_automaton` does. The proposition `loose` may have any value at every step."""
    checked = _of_cases(splitting, atoms, True, None, budget, loose)
    # A value that changes while the model's state does not can count steps.
    return checked._replace(stutter_invariant=splitting.stutter_invariant and loose not in splitting.propositions)


def _one_automaton(splitting: Splitting) -> Automaton | None:
    """The automaton of a formula that was left whole, or an empty one if no case can have a run."""
    empty = [next((part for part in case.parts if not part.graph.edge_count), None) for case in splitting.cases]
    return empty[0] if None not in empty else splitting.whole


def _of_cases(
    splitting: Splitting,
    atoms: Mapping[str, syntax.Node],
    stops_early: bool,
    violated: Formula | None,
    budget: Budget,
    loose: str | None = None,
) -> Property:
    """The parts of a case together follow at least the runs that one automaton for the case would.

    If the cases are the violations of a formula, that is `violated`, and says which other runs are followed.
    """
    from buchi.promela.lower.case_tables import tabulated
    from buchi.promela.lower.short_runs import has_short_violation
    from buchi.promela.lower.split_claim import Beyond, SplitClaim

    labels = splitting.labels.copy()
    possible = [case for case in splitting.cases if all(part.graph.edge_count for part in case.parts)]
    cases, acceptance = tabulated(possible or splitting.cases[:1], labels)
    if violated is None:
        beyond = Beyond.DROPPED
    elif any(case.may_wait for case in cases) or not violated.can_be_met_early():
        beyond = Beyond.EVALUATED
    else:  # a formula that is true of every model follows every run, and the parts do not show whether it is
        beyond = Beyond.DROPPED if has_short_violation(violated.text, budget) else Beyond.FOLLOWED
    claim = SplitClaim(cases, labels, atoms, beyond, stops_early, loose if loose in splitting.propositions else None)
    source = ClaimSource(None, list(atoms.values()), claim.build)
    return Property(source, acceptance, None, follows_every_run=beyond is not Beyond.DROPPED)


def _of_whole(formula: Formula, automaton: Automaton, is_mission: bool) -> Property:
    atoms, warnings = formula.guarded_atoms, []
    if not is_mission:
        is_valid = not any(automaton.graph.edges_of(state) for state in range(len(automaton.graph)))
        if is_valid:  # that is decided before any expression is evaluated
            atoms, warnings = {}, [VALID_FORMULA]
        if is_valid or not formula.can_be_met_early():
            automaton = _following_every_run(automaton)
    return of_automaton(automaton, atoms, not is_mission)._replace(warnings=warnings)


def _following_every_run(automaton: Automaton) -> Automaton:
    """The same language, from an automaton that never blocks. A statement that fails is seen only while it runs.

    Translation drops what is true of every run, and with that the states that would have gone on watching.
    """
    if _never_blocks(automaton):
        return automaton
    idle, sets = len(automaton.graph), automaton.acceptance.width
    builder = GraphBuilder()
    for state in range(idle):
        for target, label, marks, _ in automaton.graph.edges_of(state):
            builder.add(state, target, label, marks if sets else 1, 1)
    builder.add(idle, idle, ALWAYS, 0, 1)
    acceptance = automaton.acceptance if sets else Acceptance.generalized_buchi(1)
    return Automaton(
        automaton.source, builder.build(idle + 1), automaton.labels, acceptance, [*automaton.initial, idle]
    )


def may_stop_following(checked: Property, claim: Proctype | None) -> bool:
    """Might the claim be unable to go on beside some run? The search then leaves the rest of that run out."""
    if claim is None:
        return False
    if checked.automaton:
        return any(map(ir.may_fail, claim.atoms)) or not _never_blocks(checked.automaton)
    if checked.follows_every_run is not None:
        return any(map(ir.may_fail, claim.atoms)) or not checked.follows_every_run
    lasting = set(claim.locations)

    def can_stay(location: Location) -> bool:
        sure = [one for one in location.actions if isinstance(one.guard, ir.Const) and one.guard.value]
        groups = {option.group for option in location.options if not option.level}
        if len(groups) == len(location.options) and any(
            one.kind is Kind.STEP and one.target in lasting for one in sure
        ):
            return True
        return bool(sure) and lasting.issuperset(action.target for action in location.actions)

    while blocking := {location for location in lasting if not can_stay(location)}:
        lasting -= blocking
    return claim.locations[0] not in lasting


def changing_bits(claim: Proctype) -> bytes:
    """The bits of the claim's frame that may differ from one state to another."""
    places = [action.target.number for action in claim.actions() if not action.keeps_control]
    last = max(places, default=0) if claim.has_tally else len(claim.locations) - 1
    bits = (1 << last.bit_length()) - 1 << 8 * LOCATION
    if claim.has_tally:
        leaves = (leaf for variable in claim.area.variables for leaf in variable.leaves())
        bits |= sum((1 << kind.bits) - 1 << 8 * at for _, at, kind in leaves if at >= TALLY_AT + WORD_BYTES)
    else:
        bits |= (1 << 8 * claim.area.size) - (1 << 8 * HEADER_SIZE)
    return bits.to_bytes(claim.area.size, "little")


def _never_blocks(automaton: Automaton) -> bool:
    """Is an initial state among those that, whatever they read, can stay among themselves?"""
    labels, lasting = automaton.labels, set(range(len(automaton.graph)))

    def can_block(state: int) -> bool:
        refused = labels.literal(ALWAYS)
        for target, label, _, _ in automaton.graph.edges_of(state):
            if target in lasting:
                refused = labels.circuit.conjoin(refused, labels.literal(label) ^ 1)
        return labels.assignment(refused) is not None

    while blocking := set(filter(can_block, lasting)):
        lasting -= blocking
    return not lasting.isdisjoint(automaton.initial)


def of_automaton(automaton: Automaton, atoms: Mapping[str, syntax.Node], stops_early: bool) -> Property:
    """With `stops_early`, reaching a state that accepts everything is a finite violation."""
    if len(automaton.graph) + 1 >= MAX_LOCATIONS:
        raise LimitReached(f"the automaton of the property has more than {MAX_LOCATIONS:,} states")
    build = partial(_build_automaton, automaton, atoms, stops_early)
    return Property(ClaimSource(None, list(atoms.values()), build), automaton.acceptance, None, automaton=automaton)


def of_complement(rejected: Automaton, atoms: Mapping[str, syntax.Node]) -> Property:
    """The property of an automaton of good runs, given its complement. A statement that fails counts on any run."""
    return of_automaton(_following_every_run(rejected), atoms, stops_early=True)


def _build_idle(claim: Proctype, _: Statements) -> None:
    claim.locations = [Location(0, "0", NOWHERE)]
    _add_step(claim.locations[0], ir.TRUE, claim.locations[0], 0)


def _build_non_progress(claim: Proctype, statements: Statements) -> None:
    waiting, stuck = claim.locations = [Location(number, str(number), NOWHERE) for number in range(2)]
    no_progress = statements.no_progress()
    claim.atoms = [no_progress]
    _add_step(waiting, no_progress, stuck, 0)
    _add_step(waiting, ir.TRUE, waiting, 0)
    _add_step(stuck, no_progress, stuck, 1)


def _build_automaton(
    automaton: Automaton, atoms: Mapping[str, syntax.Node], stops_early: bool, claim: Proctype, statements: Statements
) -> None:
    graph, labels = automaton.graph, automaton.labels
    propositions = Propositions(atoms, set(used_propositions(labels)), statements)
    claim.atoms, evaluable = propositions.watched, propositions.evaluable
    rows = [graph.edges_of(state) for state in range(len(graph))]
    universal = {
        state
        for state, row in enumerate(rows)
        for target, label, marks, _ in row
        if stops_early and target == state and automaton.acceptance.accepts(marks) and labels.equivalent(label, ALWAYS)
    }
    order: list[int | None] = list(range(len(rows)))
    if len(automaton.initial) == 1:
        order.insert(0, order.pop(automaton.initial[0]))
    else:
        order.insert(0, None)
    places = {state: Location(number, str(number), NOWHERE) for number, state in enumerate(order)}
    claim.locations = list(places.values())
    for state, location in places.items():
        for source in automaton.initial if state is None else [state]:
            for target, label, marks, _ in rows[source]:
                guard = ir.operation("&&", evaluable, propositions.guard(labels, label))
                _add_step(location, guard, places[target], marks, failing(REFUTED) if target in universal else [])
        if not location.options and evaluable is not ir.TRUE:
            _add_step(location, ir.operation("&&", evaluable, ir.FALSE), location, 0)


def _add_step(
    source: Location, guard: ir.Expression, target: Location, marks: int, effects: list[ir.Effect] | None = None
) -> None:
    action = Action(Kind.STEP, guard, effects or [], None, target, False, STEP_TEXT, NOWHERE)
    source.options.append(Option(action, 0, len(source.options), marks))
