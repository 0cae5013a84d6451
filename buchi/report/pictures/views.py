"""Results as plain data for pictures.

A view has a `title`, perhaps a `grid`, a `layout` or a `program`, and `frames`: one, or one for each step of a replay.
A frame has a `verdict`, the `steps` of its lasso with `loop` where the cycle starts, and a `scene` or, on
a grid or a layout, the `cells` that differ from the frame before, and the `zones` and `obstacles` if they do.
An infeasible one may have a `reason`, or the number
of an earlier frame that has the same. On a map, a frame has `legs`, which the page shows in place of the steps,
and in a replay the `route`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from buchi.automata.automaton import Automaton
from buchi.automata.lasso import Lasso
from buchi.automata.spelling import true_part, via_text
from buchi.automata.transition_system import TransitionSystem
from buchi.base.errors import BuchiError
from buchi.checking.answering import is_program
from buchi.checking.missions import reason_if_cheap
from buchi.checking.outcome import Outcome, exit_code
from buchi.dynamic.replay import Update
from buchi.dynamic.session import Session
from buchi.parsers.edits import parse_line
from buchi.report.pictures.floors import cells_of, floor_of, obstacles_of, route_of, zones_of
from buchi.report.pictures.legs import legs_of
from buchi.report.pictures.reasons import reason_of
from buchi.report.pictures.scenes import Drawable, scene, scene_of_run

View = dict[str, Any]
# A page lists each step, and a browser gets slow with more.
MOST_STEPS = 20_000
# A replay keeps a frame for every step until it has as many as the first number. Then it keeps only the steps that flip
# the verdict, up to the second number. It always keeps the last step.
FRAMES_OF_ALL_STEPS, MOST_FRAMES = 300, 500


def of_outcome(outcome: Outcome) -> View:
    model: Any = outcome._model
    frame = _frame(
        outcome.verdict,
        outcome.lasso,
        model,
        outcome.reason or outcome.vacuity or (outcome.lasso and outcome.lasso.violation),
        legs_of(outcome.lasso, Drawable.of(model), outcome._question) if isinstance(model, TransitionSystem) else None,
    )
    view: View = {"title": outcome.file, "subject": outcome.property or "", "frames": [frame]}
    why = reason_if_cheap(outcome)
    frame["remark"] = _remarks(frame["remark"], why, outcome.dropped if outcome.lasso else None)
    if isinstance(model, Automaton):
        graph = Drawable.of(model)
        view |= floor_of(graph)
        if why:
            frame["reason"] = reason_of(why, graph)
        frame["scene"] = scene(graph, [step["state"] for step in frame["steps"]])
        return view
    if model and is_program(model):
        view["program"] = {"sources": model.sources, "values": {}, "unreached": outcome.unreached or []}
        if outcome.lasso and outcome.lasso.violation:  # it may lie beyond the steps that the page has
            view["program"]["failure"] = outcome.lasso.prefix[-1]._as_json()
        with suppress(BuchiError):
            view["program"]["values"] = model.initial_values()
    frame["scene"] = scene_of_run(frame["steps"], frame["loop"])
    return view


def of_analysis(automaton: Automaton, findings: Mapping[str, Sequence[Any]]) -> View:
    graph = Drawable.of(automaton)
    notable = ("critical state", "articulation point", "dead end", "accepting component")
    shown = scene(graph, [name for key in notable for name in findings[key][:30]])
    view: View = {
        "title": automaton.source,
        "subject": "structure",
        "frames": [_frame("", None, automaton) | {"scene": shown}],
    }
    view |= floor_of(graph)
    names = None if "grid" in view or "layout" in view else {node["name"] for node in shown["nodes"]}
    view["findings"] = [
        {
            "name": key,
            "items": [
                item for item in items if names is None or names.issuperset([item] if isinstance(item, str) else item)
            ],
        }
        for key, items in findings.items()
        # On a large grid these are nearly all edges.
        if items and not (names is None and graph.size > MOST_STEPS and key in ("broken edge", "spanning forest"))
    ]
    return view


def of_automaton(automaton: Automaton) -> View:
    frame = _frame("", None, automaton) | {"scene": scene(Drawable.of(automaton), whole=True)}
    return {"title": automaton.title or "", "subject": "", "frames": [frame]}


class Timeline:
    """Collects the frames of a replay."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._frames: list[dict[str, Any]] = []
        self._touched: set[str] = set()
        self._left_out: Update | None = None
        self._last_reason: int | None = None
        self._floor = floor_of(Drawable.edited(session.editor))
        self._obstacles: list[dict[str, Any]] = []
        self._zones = session.editor.transitions.zones

    def update(self, update: Update) -> None:
        if update.error:
            return
        self._touched.update(name for edit in parse_line(update.text) for name in (edit.state, edit.other))
        self._left_out = update
        if len(self._frames) < (MOST_FRAMES if update.flipped else FRAMES_OF_ALL_STEPS):
            self._add(update)

    def view(self) -> View:
        if self._left_out:
            self._add(self._left_out)
        title, subject = self._session.model.source, self._session.question.title or ""
        return {"title": title, "subject": subject, "frames": self._frames} | self._floor

    def _add(self, update: Update) -> None:
        graph = Drawable.edited(self._session.editor)
        lasso = self._session.lasso() if update.empty is False and not update.reason else None
        frame = _frame(update.verdict, lasso, graph.model, update.reason, legs_of(lasso, graph, self._session.question))
        frame |= {"step": update.step, "edit": update.text or "as loaded", "at": list(map(graph.name, graph.initial))}
        frame["remark"] = frame["remark"] or "done" * update.done
        frame["remark"] = _remarks(frame["remark"], update.why, None if update.empty else update.dropped)
        if update.why:
            reason = reason_of(update.why, graph)
            is_known = self._last_reason is not None and self._frames[self._last_reason]["reason"] == reason
            frame["reason"] = self._last_reason if is_known else reason
            self._last_reason = self._last_reason if is_known else len(self._frames)
        frame["drives"] = [edit.verb for edit in parse_line(update.text)] in (["move"], ["at"])
        if "layout" in self._floor and graph.zones is not self._zones:
            frame["zones"], self._zones = zones_of(graph), graph.zones
            transitions = self._session.editor.transitions
            boxes = filter(None, map(transitions.layout.box, list(self._touched)))
            self._touched.update(graph.name(source) for box in boxes for source, _ in transitions.lanes_through(box))
        if (obstacles := obstacles_of(self._session.editor)) != self._obstacles:
            frame["obstacles"] = self._obstacles = obstacles
        if lasso and (route := route_of(self._session)):
            frame["route"] = route
        if self._floor:
            frame["cells"] = cells_of(graph, self._touched)
            if self._frames:
                del self._frames[-1]["scene"]  # only DOT needs one, and of the last frame
                if "legs" in self._frames[-1]:
                    self._frames[-1]["steps"] = []
        frame["scene"] = scene(graph, [*(step["state"] for step in frame["steps"]), *sorted(self._touched)])
        self._frames.append(frame)
        self._touched, self._left_out = set(), None


def _remarks(remark: str, why: object, dropped: list[str] | None) -> str:
    return "; ".join(filter(None, [remark, str(why or ""), f"dropped: {', '.join(dropped)}" if dropped else ""]))


def _frame(verdict: str, lasso: Lasso | None, model: Any, remark: object = None, legs: object = None) -> dict[str, Any]:
    steps = [*lasso.prefix, *lasso.cycle] if lasso else []
    loop = len(lasso.prefix) if lasso and lasso.cycle and len(steps) <= MOST_STEPS else None
    if len(steps) > MOST_STEPS and not legs:
        remark = f"the first {MOST_STEPS:,} of {len(steps):,} steps"
    rows = [step._as_json() for step in steps[:MOST_STEPS]]
    if isinstance(model, Automaton) and model.labels.has_letters:
        spoken = {label: true_part(label) for label in {row["label"] for row in rows}}
        rows = [row | {"label": spoken[row["label"]]} for row in rows]
        rows = [row | {"via": via_text(row["via"])} if "via" in row else row for row in rows]
    frame = {"verdict": verdict, "code": exit_code(verdict), "remark": remark or "", "steps": rows, "loop": loop}
    return frame | {"legs": legs} if legs else frame
