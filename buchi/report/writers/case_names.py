"""Names for the cases of a JUnit report. A CI page shows just one of the cases that share a name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from buchi.report.output import printable


class Case(NamedTuple):
    file: str
    name: str
    settings: tuple[str, ...]
    """How the check departs from the defaults, such as `fair` or `defines.N=2`."""
    line: int
    """The line of the check in its manifest, or 0."""
    position: int
    """The `index` of the result in its file."""


def distinct_names(cases: Sequence[Case]) -> list[str]:
    """A name for each case that no other of its file has, whatever the order in which the results came.

    A name that is not shared stays as it is. A shared one gets what sets its case apart, or failing that a number.
    """
    namesakes: dict[tuple[str, str], list[int]] = defaultdict(list)
    for at, case in enumerate(cases):
        namesakes[printable(case.file), printable(case.name)].append(at)
    names = [printable(case.name) for case in cases]
    taken = {key for key, group in namesakes.items() if len(group) == 1}
    for (file, name), group in sorted(item for item in namesakes.items() if len(item[1]) > 1):
        group.sort(key=lambda at: (cases[at].line, cases[at]))
        for at, marks in zip(group, _differences([cases[at] for at in group]), strict=True):
            names[at] = wanted = f"{name} [{printable(', '.join(marks))}]" if marks else name
            number = 1
            while (file, names[at]) in taken:
                number += 1
                names[at] = f"{wanted} ({number})"
            taken.add((file, names[at]))
    return names


def _differences(group: list[Case]) -> list[list[str]]:
    """For each case, list the settings that not all cases share, and its index if those do not tell it apart."""
    common = set.intersection(*(set(case.settings) for case in group))
    positions = defaultdict(set)
    for case in group:
        positions[case.settings].add(case.position)
    return [
        [setting for setting in case.settings if setting not in common]
        + [f"index={case.position}"] * (case.position > 0 and len(positions[case.settings]) > 1)
        for case in group
    ]
