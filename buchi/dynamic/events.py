"""Events: propositions that the world raises, and that hold at no place.

An event is one more step of the run. The robot stays where it is, and the properties read the labels of that place
together with the event. No transition of the model carries an event, so a plan expects none.
"""

from __future__ import annotations

from buchi.automata.automaton import Automaton
from buchi.base.errors import InputError, suggestion
from buchi.dynamic.driver import Driver


def check_event(name: str, model: Automaton, driver: Driver) -> None:
    if name not in model.events:
        raise InputError(f"there is no event {name!r}{_hint(name, model)}")
    if len(driver.current) != 1:
        raise InputError("an event happens where the robot is, and the model has several starts; pick one with `start`")


def raise_event(name: str, model: Automaton, letter: int, driver: Driver) -> None:
    """Take the step of an event, where the robot is. That place has this letter."""
    (state,), put_here = driver.current, driver.put_here
    driver.jump(state, [model.labels.letter({name, *(model.labels.letter_of(letter) or ())})])
    driver.put_here = put_here  # the robot has not left


def _hint(name: str, model: Automaton) -> str:
    if model.events:
        return suggestion(name, model.events)
    return "; declare it with --event, or under `events:`" if model.is_robot else "; only a robot model has events"
