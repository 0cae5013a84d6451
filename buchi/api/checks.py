"""`load` and `check`."""

from __future__ import annotations

import builtins
import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from typing import Any
from warnings import warn

from buchi.api.arguments import as_model, as_request
from buchi.automata.lasso import Lasso
from buchi.automata.model import Model
from buchi.base.errors import LimitReached, UsageError
from buchi.base.limits import Budget
from buchi.checking.answering import is_program, questions_for, with_wishes_placed
from buchi.checking.evidence import Examiner
from buchi.checking.files import load_file, note_subject, placing_errors, with_automaton_loaded
from buchi.checking.formats import refuse_model_as_output
from buchi.checking.notes import Notes
from buchi.checking.outcome import Outcome, worse
from buchi.checking.request import Request


class Result(Outcome):
    """The answer to one question.

    Attributes
    ----------
    verdict : str
        "empty" or "nonempty", "holds" or "violated", "infeasible" or "feasible"; or "unknown".
    empty : bool or None
        Whether the searched automaton accepts nothing; None if the verdict is unknown.
    lasso : Lasso or None
        The counterexample or plan.
    results : list of Result
        All the results that the call had, in order. This one is among them.
    counterexamples : list of Lasso
        The lassos of all those results.
    coverage : float or None
        Of a bitstate search or swarm that found nothing: an estimate of the share of the states that it visited.
    property : str or None
        The formula, or its name.
    reason : str or None
        Why the verdict is unknown.
    why : object or None
        If it was asked for, the reason for "infeasible": its `conflict` and `undo`, and `str` gives it in words.
    dropped : list of str
        The wishes that the plan does not meet.
    warnings : list of str
    certificate, vacuous, vacuity, unreached, failures, omissions
        The evidence for "empty", "holds" or "infeasible", as far as it was asked for.
    file, index, automaton, formula, spec, algorithm, states, transitions, seconds, shortest, reductions, reductions_off
        As in the JSON of ``buchi check``, which `as_json` returns.
    reused, earlier_counterexample
        As in the JSON too: what answered in place of a search, and where the last counterexample stops now.
    """

    counterexamples: Sequence[Lasso] = ()
    # Results that referred to each other would form a cycle, which would keep a large model in memory.
    _outcomes: Sequence[Outcome] = ()

    @classmethod
    def _among(cls, outcome: Outcome, outcomes: Sequence[Outcome], counterexamples: Sequence[Lasso]) -> Result:
        result = cls(**vars(outcome))
        result._outcomes, result.counterexamples = outcomes, counterexamples
        return result

    @builtins.property
    def results(self) -> list[Result]:
        return [
            self if outcome.index == self.index else self._among(outcome, self._outcomes, self.counterexamples)
            for outcome in self._outcomes or [self]
        ]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that an earlier release pickled lacks the later fields."""
        vars(self).update(vars(Outcome("")) | state)

    def _repr_html_(self) -> str:
        from buchi.report.pictures import notebook_frame
        from buchi.report.pictures.views import of_outcome

        return notebook_frame(of_outcome(self))


def load(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    start: str | None = None,
    accepting: str | Iterable[str] | None = None,
    labels: Mapping[str, str | Iterable[str]] | None = None,
    defines: Mapping[str, object] | None = None,
    index: int | None = None,
    unknown: str | None = None,
    radius: float | None = None,
    cell: float | None = None,
    moves: int | None = None,
    clearance: float | None = None,
    masks: Mapping[str, str | os.PathLike[str]] | None = None,
    graph: int | None = None,
    task: str | os.PathLike[str] | None = None,
    events: str | Iterable[str] | None = None,
) -> Model:
    """Read a model.

    Parameters
    ----------
    path : path
        A file in any format that ``buchi check`` takes, perhaps gzipped.
    format : str, optional
        By default, the extension decides, and then the content.
    start : str, optional
        The initial state of an edge list or robot model; on a grid, ``"X,Y"``; on a map, also ``"1.5m,-2m"``.
    accepting : iterable of str, optional
        The accepting states of an edge list.
    labels : mapping, optional
        For a grid, each proposition's cells ``"X,Y"`` and rectangles ``"X1,Y1..X2,Y2"``.
    defines : mapping, optional
        Promela macros.
    index : int, optional
        Which automaton of a stream; by default the first.
    unknown : {"blocked", "free"}, optional
        Whether the unknown pixels of a ROS map can be driven on; by default not.
    radius, cell : float, optional
        For a ROS map, in metres: the robot's radius, and the side of the cells that pixels are joined into.
        On a graph with positions, the radius applies to obstacles.
    moves : {4, 8}, optional
        With 8, the robot also moves diagonally on a map or grid.
    clearance : float, optional
        On a map, how many metres beyond the radius a plan prefers to keep from walls, obstacles and forbidden places.
    masks : mapping, optional
        For each proposition, a ROS map whose occupied pixels say where it holds.
    graph : int, optional
        Which fleet's lanes of an Open-RMF building; by default the lowest number.
    task : path, optional
        A file with ltl_automaton_core's ``hard_task`` and ``soft_task``.
    events : iterable of str, optional
        For a robot model, the propositions that `DynamicChecker.event` raises. They hold at no place.

    Raises
    ------
    InputError
        The file cannot be read, or is malformed.

    Examples
    --------
    >>> import buchi
    >>> buchi.load("models/traffic-light.hoa").source
    'models/traffic-light.hoa'
    """
    options = as_request("buchi.load", locals()).options
    return load_file(os.fsdecode(path), options, index=index)


def check(
    model: Any,
    *,
    ltl: Any = None,
    mission: Any = None,
    never: Any = None,
    spec: Any = None,
    claim: str | Sequence[str] | None = None,
    formulas: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
    soft: Any = None,
    why: bool = False,
    free: bool = False,
    safety: bool = False,
    assertions: bool = False,
    non_progress: bool = False,
    fair: bool = False,
    fairness: str | None = None,
    reduce: str = "auto",
    algorithm: str = "auto",
    threads: int | None = None,
    shortest: bool = False,
    optimal: bool = False,
    counterexamples: int | str | None = None,
    bitstate: float | str | None = None,
    swarm: int | None = None,
    scheduler: str | None = None,
    certificate: str | os.PathLike[str] | None = None,
    vacuity: bool | str = False,
    coverage: bool | str = False,
    timeout: float | None = None,
    max_states: int | None = None,
    max_memory: float | str | None = None,
    cache: str | os.PathLike[str] | None = None,
) -> Result:
    """Answer questions about a model.

    With no question, a model that states properties is checked against all, and any other model for emptiness.
    `ltl`, `formulas`, `mission`, `never`, `spec` and `claim` each take a list too, and are answered in this order. Of
    several results the first of the worst is returned, where a vacuous one counts as worse than one that is not. Its
    `results` has them all.

    Parameters
    ----------
    model : Model, PythonModel, path, spot.twa_graph, spot.formula or networkx.DiGraph
    ltl : str or spot.formula, optional
        Do all runs satisfy this formula?
    mission : str or spot.formula, optional
        Does some run satisfy this formula?
    never : path, Model or spot.twa_graph, optional
        Is no run accepted by this automaton of bad runs?
    spec : path, Model or spot.twa_graph, optional
        Is every run accepted by this automaton of good runs?
    claim : str, optional
        The name of one of the model's own properties.
    formulas : path, optional
        A file with a formula for `ltl` on each line, perhaps as ``name: formula``.
    soft : list of str or spot.formula, optional
        Wishes beside the mission, the most important first. They come after the model's own.
    why : bool
        Find the reason, if the mission is infeasible.
    free : bool
        Leave the propositions that the model does not declare unconstrained.
    safety, assertions, non_progress, fair, fairness, reduce, algorithm, threads, shortest, optimal
        As the flags of ``buchi check``.
    counterexamples : int or "all", optional
        Promela: go on after a violation. The result's `counterexamples` has them all.
    bitstate, swarm, scheduler : optional
        Promela: a lossy search in a table of this size; so many differing ones; and the Dask scheduler to run those.
    certificate : path, optional
        Write a proof of each "empty", "holds" or "infeasible" there, for `validate`.
    vacuity, coverage : bool or "fail"
        Find the propositions that make no difference; and a Promela model's unreached statements.
    timeout, max_states, max_memory : optional
        Seconds, states, and MiB or a size such as ``"2G"``. Past one, the verdict is "unknown".
    cache : path, optional
        Promela: keep verdicts and counterexamples in this file, and use those that still apply in place of a search.

    Raises
    ------
    InputError
        A formula is malformed, or names a proposition that the model does not have.
    UsageError
        The arguments do not go together.

    Examples
    --------
    >>> import buchi
    >>> result = buchi.check(buchi.load("models/traffic-light.hoa"), ltl="G(request -> F green)")
    >>> result.verdict, len(result.lasso.cycle) > 0
    ('violated', True)
    """
    request = as_request("buchi.check", locals())
    model = as_model(model)
    outcomes = _outcomes(model, request, None) if cache is None else _with_cache(model, request, os.fsdecode(cache))
    worst = functools.reduce(worse, [outcome.exit_code() for outcome in outcomes])
    first = max(outcomes, key=lambda outcome: (outcome.exit_code() == worst, bool(outcome.vacuous)))
    return Result._among(first, outcomes, [outcome.lasso for outcome in outcomes if outcome.lasso])


def _with_cache(model: Model, request: Request, path: str) -> list[Outcome]:
    """A model in memory need not be what its file holds now, so only the notes are used, which go by the program."""
    from buchi.batch.cache import Cache
    from buchi.batch.jobs import Done, Job

    if not is_program(model):
        raise UsageError("in Python, `cache` applies to Promela models only")
    refuse_model_as_output(path)
    with closing(Cache(path, warn)) as cache:
        job = cache.with_notes(Job(model.source, request))
        notes = Notes(job.notes)
        try:
            return _outcomes(model, request, notes)
        finally:
            cache.store(Done(job, [], {}, notes=notes.written))


def _outcomes(model: Model, request: Request, notes: Notes | None) -> list[Outcome]:
    examiner, budget = Examiner(request, notes=notes), Budget(request.limits)
    results: list[Outcome] = []
    for asked in with_wishes_placed(model, request.questions):
        try:
            questions = questions_for(model, with_automaton_loaded(asked, model, budget))
        except LimitReached as stop:
            results.append(Outcome(model.source, len(results), asked.title, reason=str(stop)))
            budget.restart()
            continue
        for question in questions:
            with placing_errors(question, model):
                for outcome in examiner.answers(model, 0, question, budget):
                    outcome.index, outcome.warnings = len(results), model.warnings + outcome.warnings
                    note_subject(outcome, model, 0, asked)
                    results.append(outcome)
            budget.restart()
    examiner.finish()
    return results
