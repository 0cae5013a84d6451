"""A Promela model, and the questions that can be put to it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from buchi.automata.automaton import Automaton, spec_of
from buchi.automata.model import Question
from buchi.automata.propositions import used_propositions
from buchi.automata.replayed import Replayed
from buchi.base.errors import InputError, UsageError, suggestion
from buchi.base.limits import Budget
from buchi.parsers.promela import syntax
from buchi.parsers.promela.reader import parse_formula, parse_model
from buchi.parsers.source import ReadOptions, Source, open_source
from buchi.problems.problem import OnTheFlyModel, Problem
from buchi.promela.lower import claims
from buchi.promela.lower.formulas import Formula
from buchi.promela.lower.lowering import ClaimSource, Lowering
from buchi.promela.lower.preparation import Prepared, prepare

if TYPE_CHECKING:
    from buchi.parsers.lassos import SavedRun
    from buchi.promela.posed import Posed
    from buchi.promela.replay.repetition import Link
    from buchi.promela.replay.replayer import Replayer
    from buchi.validation.systems import System
    from buchi.validation.translation import Translator

Saved = Sequence[Mapping[str, Any]]


def read(source: Source, options: ReadOptions) -> Iterator[PromelaModel]:
    yield PromelaModel(source, options.defines)


class PromelaModel(OnTheFlyModel):
    """`sources` has the text of the model's files, by path."""

    is_program = True

    def __init__(self, source: Source, defines: Sequence[tuple[str, str]] = ()) -> None:
        super().__init__(source.name)
        self._parsed = parse_model(source, defines)
        self.defines = defines
        self.sources = self._parsed.files
        self.warnings += self._parsed.warnings
        self._claims = _named_claims(self._parsed.units)
        with _deep_nesting_refused(self.source):  # so that a fault of the model itself is reported once, and now
            Lowering(self._parsed.units, self.source, ClaimSource(), source.budget)

    def __repr__(self) -> str:
        return f"<PromelaModel {self.source!r}>"

    def questions(self, asked: Question) -> list[Question]:
        if asked.claim is not None:
            self._claim(asked.claim)
        if asked.non_progress:
            return [replace(asked, name=asked.name or "progress")]
        return [asked] if asked.flags or not self._claims else [replace(asked, claim=name) for name in self._claims]

    def problem(self, question: Question, budget: Budget) -> Problem:
        return _compiled(self.posed(question, budget), budget)

    def posed(self, question: Question, budget: Budget) -> Posed:
        """All of the problem that can be had without compiling it."""
        if formula := self.formula(question):
            from buchi.problems.splitting import split

            is_mission = question.mission is not None
            splitting = split(formula.text, negate=not is_mission, budget=budget, allows_fin=not question.avoids_fin)
            checked = claims.translated(formula, splitting, is_mission, budget)
        else:
            checked = self._property(question, budget)
        return self.posed_with(question, checked, formula.guarded_atoms if formula else {}, budget, formula)

    def posed_with(
        self,
        question: Question,
        checked: claims.Property,
        atoms: Mapping[str, syntax.Node],
        budget: Budget,
        formula: Formula | None = None,
    ) -> Posed:
        from buchi.promela.posed import Posed
        from buchi.promela.reduce.reductions import reductions_for

        prepared = self._prepare(question, checked, atoms, budget)
        with _deep_nesting_refused(self.source):
            reductions = reductions_for(prepared, question.reduce != "none", budget, question.coverage)
        return Posed(question, prepared, reductions, formula)

    def automaton(self, budget: Budget) -> Automaton:
        """The atoms of the model's own formulas are among its propositions."""
        formulas = [Formula(claim.body) for claim in self._claims.values() if not isinstance(claim.body, syntax.Block)]
        atoms = {name: node for formula in formulas for name, node in formula.atoms.items()}
        question = Question(safety=True, reduce="none")
        return _compiled(self.posed_with(question, claims.safety(), atoms, budget), budget).automaton(budget)

    def replay(
        self, question: Question, prefix: Saved, cycle: Saved, violation: str | None, budget: Budget
    ) -> Replayed:
        return self._replayer(question, budget).replay(prefix, cycle, violation)

    def followed(self, question: Question, run: SavedRun, budget: Budget) -> list[Link]:
        """The moves of a saved run. An InputError names the first step that the model cannot take."""
        return self._replayer(question, budget).links(run.prefix, run.cycle, run.violation, run.file)

    def _replayer(self, question: Question, budget: Budget) -> Replayer:
        from buchi.promela.replay.replayer import Replayer
        from buchi.validation.specifications import Specification

        judge = self.formula(question) if question.spec is None else Specification(spec_of(question), budget)
        return Replayer(self.interpreted(question, budget), question, judge, budget)

    def interpreted(self, question: Question, budget: Budget) -> Prepared:
        """The program for the interpreter alone, so with no formula translated and no automaton complemented."""
        if question.spec is not None:
            return self._prepare(question, claims.untranslated(), self._atoms_of(spec_of(question)), budget)
        formula = self.formula(question)
        checked = claims.untranslated() if formula else self._property(question, budget)
        return self._prepare(question, checked, formula.guarded_atoms if formula else {}, budget)

    def stated(self, question: Question, budget: Budget) -> syntax.Node | None:
        """The formula, or the body of the never claim, that a question asks about."""
        formula = self.formula(question)
        return formula.tree if formula else self._property(question, budget).claim_source.never

    def with_claim(self, name: str, body: syntax.Block) -> PromelaModel:
        """The same model, with this never claim as its only property."""
        twin = copy(self)
        twin._claims = {name: syntax.Claim(body.at, name, body)}
        return twin

    def _system(self, question: Question, translate: Translator, budget: Budget) -> System:
        from buchi.base.spot_formulas import has_few_temporal_operators
        from buchi.promela.replay.system import ProgramSystem

        if formula := self.formula(question):
            is_mission = question.mission is not None
            # Parts may follow a run further than the whole, so what the search leaves whole is not split here either.
            translate.may_split &= translate.text is not None or not has_few_temporal_operators(formula.text)
            checked = claims.translated(formula, translate.split(formula.text, not is_mission), is_mission, budget)
        else:
            checked = self._property(question, budget)
        return ProgramSystem(self._prepare(question, checked, formula.guarded_atoms if formula else {}, budget), budget)

    def initial_values(self) -> dict[str, str]:
        """The variables and channels of the initial state, as the steps of a counterexample name them."""
        from buchi.promela.replay.naming import VariableNames
        from buchi.promela.replay.semantics import Semantics

        prepared = self._prepare(Question(safety=True), claims.safety(), {}, Budget())
        semantics = Semantics(prepared.program)
        return VariableNames(prepared.program, semantics).values(semantics.initial(self.source).vector)

    def _prepare(
        self, question: Question, checked: claims.Property, atoms: Mapping[str, syntax.Node], budget: Budget
    ) -> Prepared:
        with _deep_nesting_refused(self.source):
            return prepare(self._parsed.units, self.source, question, checked, atoms, budget)

    def _claim(self, name: str) -> syntax.Claim:
        if name not in self._claims:
            raise UsageError(f"the model has no property named {name!r}{suggestion(name, self._claims)}")
        return self._claims[name]

    def formula(self, question: Question) -> Formula | None:
        if question.ltl is not None:
            return Formula(self._expression(question.ltl, "--ltl"))
        if question.mission is not None:
            return Formula(self._expression(question.mission, "--mission"))
        body = self._claim(question.claim).body if question.claim is not None else None
        return Formula(body) if body and not isinstance(body, syntax.Block) else None

    def _expression(self, text: str, origin: str) -> syntax.Node:
        names = {
            one.name for unit in self._parsed.units if isinstance(unit, syntax.Declaration) for one in unit.declarators
        }
        names |= {name.text for unit in self._parsed.units if isinstance(unit, syntax.Mtypes) for name in unit.names}
        return parse_formula(text, origin, self._parsed, names)

    def _property(self, question: Question, budget: Budget) -> claims.Property:
        """The property of a question that has no formula."""
        if question.non_progress:
            return claims.non_progress()
        if isinstance(question.never, Automaton):
            return claims.of_automaton(question.never, self._atoms_of(question.never), stops_early=True)
        if question.spec is not None:
            from buchi.problems.complements import whole_complement

            atoms = self._atoms_of(spec := spec_of(question))
            return claims.of_complement(whole_complement(spec, True, budget), atoms)
        if isinstance(question.never, str):
            return claims.never_claim(self._claim_in(open_source(question.never, budget, self._parsed.disk)))
        if question.never is not None:
            return self._loose_formula(question.never, budget)
        body = self._claim(question.claim).body if question.claim is not None else None
        return claims.never_claim(body) if isinstance(body, syntax.Block) else claims.safety()

    def _atoms_of(self, automaton: Automaton) -> dict[str, syntax.Node]:
        return {name: self._expression(name, automaton.source) for name in used_propositions(automaton.labels)}

    def _loose_formula(self, bad: object, budget: Budget) -> claims.Property:
        from buchi.problems.loosening import LooseFormula

        if not isinstance(bad, LooseFormula):
            raise UsageError("--never takes an automaton of the bad runs, such as a never claim or a HOA file")
        atoms = {name: self._expression(name, bad.source) for name in bad.splitting.propositions if name != bad.name}
        return claims.of_splitting(bad.splitting, atoms, bad.name, budget)

    def _claim_in(self, source: Source) -> syntax.Block:
        parsed = parse_model(source, within=self._parsed)
        self.sources |= parsed.files
        match parsed.units:
            case [syntax.Claim(body=syntax.Block() as body)]:
                return body
        raise InputError("--never takes a file with one never claim and nothing else but macros", source.name)


def _compiled(posed: Posed, budget: Budget) -> Problem:
    from buchi.promela.problem import ProgramProblem

    return ProgramProblem(posed, budget)


@contextmanager
def _deep_nesting_refused(file: str) -> Iterator[None]:
    """The limit on nesting assumes that the caller has left most of Python's stack."""
    try:
        yield
    except RecursionError:
        raise InputError("the model is nested too deeply", file) from None


def _named_claims(units: list[syntax.Node]) -> dict[str, syntax.Claim]:
    """Those without a name are numbered as Spin does."""
    named: dict[str, syntax.Claim] = {}
    counts = {"never": 0, "ltl": 0}
    for claim in units:
        if isinstance(claim, syntax.Claim):
            kind = claim.at.text
            name = claim.name or f"{kind}_{counts[kind]}"
            counts[kind] += kind == "never" or claim.name is None
            if named.setdefault(name, claim) is not claim:
                raise claim.at.error(f"there are two properties named {name}")
    return named
