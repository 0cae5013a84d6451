"""A changing model together with its question and the engine that answers it."""

from __future__ import annotations

from importlib import import_module

from buchi.automata.automaton import Automaton
from buchi.automata.describer import Describer
from buchi.automata.lasso import Lasso
from buchi.automata.model import Model, Question
from buchi.base.errors import UsageError, suggestion
from buchi.base.limits import Budget
from buchi.checking.answering import questions_for, state_graph
from buchi.dynamic.editor import Editor
from buchi.dynamic.engines.engine import Engine
from buchi.dynamic.live_space import LiveSpace
from buchi.emptiness.emerson_lei import emerson_lei
from buchi.kernel.bulk import no_collection
from buchi.kernel.meter import Meter
from buchi.problems.labelled import dead_end_warning, vacuity_warning
from buchi.problems.monitors import monitor_for

ENGINES = {"auto": "Auto", "resume": "Resume", "resume-lazy": "ResumeLazy", "scratch": "Scratch"}


class Session:
    """Edit through `editor`, then call `settle`."""

    def __init__(self, model: Model, asked: Question, engine: str, budget: Budget) -> None:
        if engine not in ENGINES:
            raise UsageError(f"there is no engine {engine!r}{suggestion(str(engine), ENGINES)}")
        self.notes: list[str] = []
        self.model = model if isinstance(model, Automaton) else state_graph(model, Question(), budget)
        self.model.require_start()
        self.question, *others = questions_for(self.model, asked)
        if others:
            self.notes.append(f"following {self.question.title!r}; --claim picks another of the model's properties")
        self.model = self.model.prepared_for(self.question)
        monitor = monitor_for(self.question, self.model.labels, self.model.acceptance, budget)
        self.budget = budget
        self.editor = Editor(self.model, monitor)
        self._engine_class = Engine
        acceptance = self.editor.space.acceptance
        if acceptance.is_generalized_buchi:
            self._engine_class = getattr(
                import_module(f"buchi.dynamic.engines.{engine.replace('-', '_')}"), ENGINES[engine]
            )
        else:
            self.notes.append(
                f"the condition {acceptance} is not generalised Büchi, so an edit that could change the verdict "
                "costs a fresh search"
            )
        self._replace_engine()

    def _replace_engine(self) -> None:
        self.engine = self.editor.engine = self._engine_class(self.editor.space, Meter(self.budget))

    def settle(self) -> bool:
        """Is the product empty now? If a limit or Ctrl-C stops this, the next call starts afresh."""
        try:
            self.engine.settle()
        except BaseException:
            self._replace_engine()
            raise
        return self.engine.empty

    @no_collection()
    def lasso(self) -> Lasso | None:
        if self.engine.empty:
            return None
        path = self.engine.path()
        describer = Describer(self.model.labels, self.model.acceptance)
        self.editor.space.describe(path.prefix + path.cycle, self.editor.names.name, describer)
        return describer.lasso(len(path.prefix), self.model.graph.weighted)

    def dead_end_warnings(self) -> list[str]:
        robot = self.editor.robot
        stuck = [state for state in robot.graph.dead_ends() if state not in robot.blocked] if robot else []
        return [dead_end_warning(self.model.name(stuck[0]))] if stuck and self.question.flags else []

    def vacuity_warnings(self) -> list[str]:
        """This may cost a search of the model."""
        if self.question.verdict(self.engine.empty) != "holds":
            return []
        alone = LiveSpace(self.editor.world, None, self.model.acceptance)
        alone.start_at(self.editor.current, [0])
        return [] if emerson_lei(alone, alone.acceptance, Meter()) else [vacuity_warning(self.model.acceptance)]
