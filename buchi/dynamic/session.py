"""A changing model together with its question, its verdict and its plan."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial

from buchi.automata.automaton import Automaton
from buchi.automata.describer import Describer
from buchi.automata.lasso import Lasso
from buchi.automata.model import Model, Question
from buchi.base.errors import UsageError, suggestion
from buchi.base.limits import Budget
from buchi.checking.answering import questions_for, state_graph
from buchi.dynamic.editor import Editor
from buchi.dynamic.tracker import ENGINES, Options, Tracker
from buchi.dynamic.wishes import Wishes
from buchi.emptiness.emerson_lei import emerson_lei
from buchi.kernel.meter import Meter
from buchi.planning.finishing import is_content
from buchi.planning.steps import LazyLasso
from buchi.problems.blame import violated_conjunct
from buchi.problems.labelled import dead_end_warning, goal_in_dead_end, vacuity_warning
from buchi.problems.monitors import property_for
from buchi.problems.plans import UNPROVEN
from buchi.space.live_space import LiveSpace


class Session:
    """Edit through `editor`, then call `settle`."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.model = editor.model
        self.budget = editor.options.budget
        self.notes: list[str] = []
        self.settle = editor.driver.settle
        self.wishes = Wishes(editor) if self.question.soft or (editor.robot and editor.robot.soft) else None
        self.next_step = (self.wishes or editor.driver).next_step
        self._is_content = cache(is_content)
        self._describer = (-1, Describer(self.model.labels, self.model.acceptance))

    @classmethod
    def of(cls, model: Model, asked: Question, engine: str, budget: Budget, optimal: bool = False) -> Session:
        if engine not in ENGINES:
            raise UsageError(f"there is no engine {engine!r}{suggestion(str(engine), ENGINES)}")
        if asked.spec is not None:
            raise UsageError("the dynamic mode cannot follow --spec; give the automaton's complement to --never")
        automaton = model if isinstance(model, Automaton) else state_graph(model, Question(), budget)
        automaton.require_start()
        question, *others = questions_for(automaton, asked)
        question = replace(question, avoids_fin=True, wants_best=True) if optimal else question
        automaton = automaton.prepared_for(question)
        monitor = property_for(question, automaton.labels, automaton.acceptance, budget, automaton.is_robot)
        session = cls(Editor(automaton, question, monitor, Options(engine, bool(optimal), budget, automaton.events)))
        session.editor.check_wishes(question)
        if others:
            session.notes.append(f"following {question.title!r}; --claim picks another of the model's properties")
        if not (acceptance := session.tracker.space.acceptance).is_generalized_buchi:
            session.notes.append(
                f"the condition {acceptance} is not generalised Büchi, so an edit that could change the verdict "
                "costs a fresh search"
            )
        return session

    @property
    def tracker(self) -> Tracker:
        return self.editor.driver.trackers[0]

    @property
    def lead(self) -> Tracker:
        """The tracker that gives the plan: that of the mission and the best wishes, or else the question's own."""
        return self.editor.driver.lead if self.wishes and self.wishes.choose() is not None else self.tracker

    @property
    def dropped(self) -> list[str]:
        return self.wishes.dropped() if self.wishes else []

    @property
    def effort(self) -> int:
        """How the latest update was answered."""
        effort: int = (self.tracker if self.tracker.settled else self.editor.driver.lead).effort
        return effort

    @property
    def question(self) -> Question:
        return self.tracker.question

    def ahead(self, count: int) -> list[str]:
        """Return the next states of the plan, or none if there is no plan."""
        return self.editor.names.of(self.lead.look_ahead(lambda guide: guide.ahead(count), []))

    def route(self) -> list[list[float]]:
        """Return the ends of a few straight lines to the plan's next goal."""
        return self.editor.open_floor().route(self.lead)

    def lasso(self) -> Lasso | None:
        found = self.lead.look_ahead(lambda guide: guide.recorded(), None)
        if found is None:
            return None
        labels, robot = self.model.labels, self.editor.robot
        if self._describer[0] != len(labels.propositions):  # a letter is spelled with all propositions
            self._describer = len(labels.propositions), Describer(labels, self.model.acceptance)
        details = robot.details if robot and robot.has_details else None
        lasso = LazyLasso.of(found[0], found[1], self._describer[1], self.editor.names.name, details)
        # Once the property has made progress, the lasso is only the rest of a counterexample.
        if self.question.ltl is not None and not self.editor.has_progressed:
            lasso._blame = partial(violated_conjunct, self.question.ltl)
        return lasso

    @property
    def done(self) -> bool:
        """Does the mission owe nothing any more, counting the labels of the state that the robot is on?"""
        tracker, editor = self.lead, self.editor
        monitor, is_finished = tracker.space.monitor, tracker.finishing.is_finished
        if not tracker.finishing.is_possible:
            return False
        if not editor.robot:
            return any(map(is_finished, tracker.progress))
        letters = editor.letters_underfoot()
        verdicts = [
            is_finished(following) and self._is_content(monitor, following, letter)
            for letter in letters
            for progress in tracker.progress
            for following, _, _ in monitor.moves_of(progress, letter)
        ]
        if not any(verdicts) or all(verdicts) or tracker.next_state() < 0:
            return any(verdicts)
        # Only some runs of the monitor are done, and the map may rule those out. The plan knows.
        planned = tracker.guide.next_progress()
        return is_finished(planned) and any(self._is_content(monitor, planned, letter) for letter in letters)

    def plan_warnings(self) -> list[str]:
        """Say so if the plan that has been made was to be optimal, but is not proven so."""
        lead = self.editor.driver.lead
        return [UNPROVEN] if lead.has_planner and lead.guide.is_unproven_optimal else []

    def dead_end_warnings(self, only_goals: bool = False) -> list[str]:
        robot = self.editor.robot
        if not robot or not self.question.flags:
            return []
        stuck = [state for state in robot.adjacency.dead_ends() if state not in robot.blocked]
        goal = goal_in_dead_end(robot, self.question)
        if goal is not None:
            return [dead_end_warning(robot.name(goal), is_goal=True)]
        return [dead_end_warning(robot.name(stuck[0]))] if stuck and not only_goals else []

    def vacuity_warnings(self) -> list[str]:
        """This may cost a search of the model."""
        if self.question.verdict(self.tracker.empty) != "holds":
            return []
        alone = LiveSpace(self.editor.world, None, self.model.acceptance)
        alone.start_at(self.editor.current, [0])
        return [] if emerson_lei(alone, alone.acceptance, Meter()) else [vacuity_warning(self.model.acceptance)]
