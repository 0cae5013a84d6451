"""The questions of a checkpoint of version 0.2, in today's form. Plans are made anew, from the goals still owed."""

from __future__ import annotations

from typing import Any


def upgraded(questions: dict[str, Any]) -> dict[str, Any]:
    """Change the section in place, and return it."""
    for tracker in questions["trackers"]:
        plan = tracker["state"]["plan"]
        if plan is not None and "planner" in plan:
            width = tracker["monitor"]["states"] or 1 if tracker["monitor"] else 1
            tracker["state"]["plan"] = _plan(plan["planner"], width, tracker["state"]["progress"])
    if "selections" in questions.get("wishes", ()):
        _upgrade_wishes(questions)
    return questions


def _plan(planner: dict[str, Any], width: int, progress: list[int]) -> dict[str, Any]:
    """A node was `state * width + progress`. A waypoint in another progress lay beyond goals that were not listed."""
    cursor, lap = planner["cursor"], planner["lap"]
    _, _, under_way, resting, _, _ = planner["flags"]
    ahead = lap[cursor["place"] :] + lap[: cursor["place"]]
    waypoints = [cursor["stand_in"] or ahead[0], *(one for one in ahead[1:] if one[1] & cursor["owed"])] if lap else []
    is_on_lap = under_way and not resting and waypoints and waypoints[0][0] % width in progress
    owed = [node // width for node, duty in waypoints if duty] if is_on_lap else []
    return {"owed": owed, "under_way": under_way}


def _upgrade_wishes(questions: dict[str, Any]) -> None:
    """A tracker that kept to broken wishes `G p` again is gone, since every plan now avoids what they forbid."""
    selections, chosen = questions["wishes"]["selections"], questions["wishes"]["chosen"]
    stored = list(zip(selections, questions["trackers"], strict=True))
    trackers = {tuple(kept): tracker for (kept, resumed), tracker in stored if not resumed}
    soft = questions["trackers"][0]["question"].get("soft", [])
    for kept, tracker in trackers.items():
        tracker["question"]["soft"] = [wish for at, wish in enumerate(soft) if at not in kept]
    lead = tuple(chosen[0]) if chosen and tuple(chosen[0]) in trackers else None
    if lead is not None:
        trackers[lead]["state"]["plan"] = questions["trackers"][selections.index(chosen)]["state"]["plan"]
    questions["trackers"], questions["wishes"] = list(trackers.values()), {"kept": list(trackers), "lead": lead}
