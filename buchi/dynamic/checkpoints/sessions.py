"""A session as three sections: the model as loaded, what edits have made of it, and each question with its plan."""

from __future__ import annotations

from typing import Any
from weakref import WeakKeyDictionary

from buchi.automata.zones import Zones
from buchi.base.errors import UsageError
from buchi.base.limits import Budget
from buchi.dynamic.checkpoints import envelope, models, properties
from buchi.dynamic.checkpoints.upgrades import upgraded
from buchi.dynamic.editor import Editor
from buchi.dynamic.session import Session
from buchi.dynamic.tracker import Options, Tracker
from buchi.dynamic.wishes import Wishes
from buchi.problems.histories import history_to
from buchi.problems.reasons.situation import Lanes
from buchi.space.monitor import Monitor

# The model as loaded never changes, and it is most of the work.
_model_sections: WeakKeyDictionary[Session, str] = WeakKeyDictionary()


def checkpoint_text(session: Session) -> str:
    if session not in _model_sections:
        _model_sections[session] = envelope.section("model", models.model_data(session.model))
    editor = session.editor
    questions = {
        "engine": editor.options.engine,
        "optimal": editor.options.optimal,
        "trackers": list(map(_tracker_data, editor.driver.trackers)),
    }
    if wishes := session.wishes:
        wishes.follow_mission()
        questions["wishes"] = {"kept": list(wishes.trackers), "lead": wishes.chosen}
    changing = [envelope.section("edits", _edits_data(editor)), envelope.section("questions", questions)]
    return envelope.sealed([_model_sections[session], *changing])


def restored(path: str, budget: Budget) -> Session:
    """Raises InputError if the file is no checkpoint, is damaged, or is of a later version."""
    sections = envelope.opened(path, budget)
    try:
        edits, questions = sections["edits"], sections["questions"]
        model = models.model_from(sections["model"], edits["propositions"])
        model.labels.free.update(edits["free"])
        tracker, *others = upgraded(questions)["trackers"]
        monitor = tracker["monitor"] and properties.monitor_from(tracker["monitor"], model.labels, budget)
        options = Options(questions["engine"], questions["optimal"], budget, model.events)
        editor = Editor(model, properties.question_from(tracker["question"]), monitor, options)
        _redo_edits(edits, editor)
        editor.driver.trackers[0].restore(editor.current, tracker["state"])
        if "history" not in edits and isinstance(monitor, Monitor):
            labels = sorted(set(editor.letters) or {edge[2] for edge in monitor.edges()})
            editor.driver.history = history_to(monitor, tracker["state"]["progress"], labels)
        session = Session(editor)
        if session.wishes and "wishes" in questions:
            _restore_wishes(questions["wishes"], others, session.wishes, editor)
    except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, UsageError) as error:
        raise envelope.damaged(path, f"its contents do not fit together ({error})") from None
    return session


def _restore_wishes(data: dict[str, Any], stored: list[dict[str, Any]], wishes: Wishes, editor: Editor) -> None:
    trackers = list(editor.driver.trackers)
    for one in stored:
        monitor = properties.monitor_from(one["monitor"], editor.model.labels, editor.options.budget)
        trackers.append(editor.new_tracker(properties.question_from(one["question"]), monitor))
        trackers[-1].restore(editor.current, one["state"])
    wishes.adopt(dict(zip(map(tuple, data["kept"]), trackers, strict=True)))
    if data["lead"] is not None:
        wishes.chosen = tuple(data["lead"])
        editor.driver.lead = wishes.trackers[wishes.chosen]


def _tracker_data(tracker: Tracker) -> dict[str, Any]:
    monitor = tracker.space.monitor
    return {
        "question": properties.question_data(tracker.question),
        "monitor": None if monitor is None else properties.monitor_data(monitor),
        "state": tracker.state(),
    }


def _tables(editor: Editor) -> dict[str, Lanes]:
    transitions = editor.transitions
    return {"closed": transitions.closed, "removed": transitions.removed, "barred": transitions.barred}


def _edits_data(editor: Editor) -> dict[str, Any]:
    world, table, count = editor.world, editor.model.labels, len(editor.names)
    added = range(len(editor.model.adjacency), count)
    states = sorted({*added, *(state for state in world.edited.members() if state < count)})
    rows = [(state, world.marks_of(state), world.outgoing(state)) for state in states]
    letters = [(state, editor.letters[state]) for state in states] if editor.robot else []
    used = [edge[1] for _, _, row in rows for edge in row] + [letter for _, letter in letters]
    tables, zones = _tables(editor), editor.transitions.zones
    used += [label for pairs in tables.values() for lanes in pairs.values() for label, _, _ in lanes]
    as_loaded = editor.robot.zones.labels if editor.robot else {}
    used += [label for labels, _ in editor.driver.history for label in labels]
    return {
        "propositions": table.propositions,
        "free": sorted(table.free),
        "labels": properties.labels_data(table, used),
        "names": list(map(editor.names.name, added)),
        "rows": rows,
        "letters": letters,
        "blocked": [state for state in world.blocked.members() if state < count and world.is_blocked_by_edit(state)],
        **{key: list(pairs.items()) for key, pairs in tables.items()},
        # A mask's zone may be large, so one that is as loaded is only named.
        "zones": {name: None if zone is as_loaded.get(name) else zone.boxes for name, zone in zones.labels.items()},
        "blocked_zone": zones.blocked.boxes,
        "walls": sorted(editor.states.walls),
        "floor": editor.floor and editor.floor.state(),
        "history": editor.driver.history,
        "put_here": editor.driver.put_here,
        "weighted": world.weighted,
        "current": editor.current,
        "mission_is_new": editor.mission_is_new,
    }


def _redo_edits(data: dict[str, Any], editor: Editor) -> None:
    world, driver = editor.world, editor.driver
    labels = properties.labels_from(data["labels"], editor.model.labels)
    for name in data["names"]:
        editor.states.new_state(name, set())
    for state, letter in data["letters"]:
        editor.letters[state] = labels[letter]
    for state, own_marks, row in data["rows"]:
        for target, label, marks, _ in world.outgoing(state):
            world.remove(state, target, label, marks, driver)
        world.set_marks(state, own_marks, driver)
        for target, label, marks, weight in row:
            world.add(state, target, labels[label], marks, weight, driver)
    for state in data["blocked"]:
        world.set_blocked(state, True, driver)
    for key, table in _tables(editor).items():
        for (source, target), lanes in data.get(key, ()):
            table[source, target] = [(labels[label], marks, weight) for label, marks, weight in lanes]
    as_loaded, stored = editor.transitions.zones.labels, data.get("zones", {})
    zones = {name: as_loaded[name] if boxes is None else models.zone_from(boxes) for name, boxes in stored.items()}
    editor.transitions.zones = Zones(zones, models.zone_from(data.get("blocked_zone", [])))
    driver.put_here = tuple(map(str, data.get("put_here", ())))
    editor.states.walls.update(data.get("walls", ()))
    driver.history = tuple((tuple(labels[label] for label in read), steps) for read, steps in data.get("history", ()))
    if not all(0 <= state < len(editor.names) for state in data["current"]):
        raise ValueError("the robot is outside the model")
    world.weighted, driver.current, editor.mission_is_new = data["weighted"], data["current"], data["mission_is_new"]
    if data.get("floor"):
        editor.open_floor().restore(data["floor"])
    editor.refresh_tolls(afresh=True)
