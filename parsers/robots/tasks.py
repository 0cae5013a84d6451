"""ltl_automaton_core's tasks: `hard_task` is the mission, and `soft_task` a wish."""

from __future__ import annotations

from buchi.automata.model import Question
from buchi.automata.transition_system import TransitionSystem
from buchi.parsers.robots.nodes import Node


def are_in(document: Node) -> bool:
    return _holder(document) is not None


def assign(document: Node, model: TransitionSystem) -> None:
    """The tasks replace the model's own mission and wishes."""
    holder = _holder(document)
    if holder is None:
        raise document.error("not a file of tasks: expected `hard_task:` or `soft_task:`")
    hard, soft = (_task(holder.get(key)) for key in ("hard_task", "soft_task"))
    if not hard and not soft:
        raise holder.error("both `hard_task:` and `soft_task:` are empty")
    if not hard:
        model.warnings.append(f"{holder.file}: there is no `hard_task`, so any run meets the mission")
    others = [question for question in model.questions if question.mission is None]
    model.questions = [Question(mission=hard or "true", name="mission"), *others]
    model.soft = [soft] if soft else []


def _task(node: Node) -> str:
    return "" if node.is_blank and node.tag != "!" else node.formula()


def _holder(node: Node) -> Node | None:
    """ROS 2 keeps parameters below the name of their node and `ros__parameters`."""
    if node.has("hard_task") or node.has("soft_task"):
        return node
    children = node.value.values() if isinstance(node.value, dict) else ()
    inner = [child.get("ros__parameters") for child in children if child.has("ros__parameters")]
    return next(filter(None, map(_holder, inner)), None)
