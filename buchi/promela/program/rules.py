"""What a question makes of a program's runs."""

from __future__ import annotations

from typing import NamedTuple

from buchi.automata.acceptance import MAX_SETS, Acceptance, join
from buchi.automata.model import STRONG_FAIRNESS_MODES, Question
from buchi.base.errors import UsageError
from buchi.promela.program.proctypes import Program


class Rules(NamedTuple):
    acceptance: Acceptance
    alarm: int
    """Marks with which a cycle is accepted whatever the claim does."""
    stutters: bool
    finds_deadlocks: bool
    finds_failures: bool
    has_accept_labels: bool
    looks_for_cycles: bool
    claim_writes: bool
    fair_shift: int
    fair_count: int
    """Each pid below this has a mark, from `fair_shift` up. That is for weak fairness."""
    fairness: str | None
    """The fairness that the question assumes, if it makes a difference."""

    @property
    def is_strongly_fair(self) -> bool:
        return self.fairness in STRONG_FAIRNESS_MODES

    @classmethod
    def of(cls, program: Program, question: Question, acceptance: Acceptance) -> Rules:
        is_mission = question.mission is not None
        has_accept_labels = not (question.safety or question.assertions or question.non_progress or is_mission) and any(
            location.accepting for location in program.marked_locations()
        )
        looks_for_cycles = program.claim is not None or has_accept_labels
        alarm = acceptance.inf_sets
        if not acceptance.is_generalized_buchi:
            alarm = 1 << acceptance.width
            acceptance = Acceptance(join("|", [acceptance.formula, ("Inf", acceptance.width)]), acceptance.width + 1)
        fair_shift, fair_count = acceptance.width, 0
        fairness = question.assumed_fairness if looks_for_cycles else None
        if fairness in STRONG_FAIRNESS_MODES and program.claim_writes:
            raise UsageError(f"--fairness {fairness} does not go with a claim that assigns to the model's variables")
        if fairness == "weak":
            fair_count = min(len(program.frames) - 1, MAX_SETS - 1 - fair_shift)
            if fair_count < len(program.starters):
                raise UsageError(f"--fair can keep track of at most {fair_count} processes here")
            acceptance = acceptance.beside(Acceptance.generalized_buchi(fair_count))
        return cls(
            acceptance,
            alarm,
            looks_for_cycles and not question.non_progress,
            program.claim is None and not question.assertions,
            not is_mission,
            has_accept_labels,
            looks_for_cycles,
            program.claim_writes,
            fair_shift,
            fair_count,
            fairness,
        )
