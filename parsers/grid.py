"""MovingAI grids. The robot moves to one of four neighbours, or waits."""

from __future__ import annotations

import re
from collections.abc import Iterator

from buchi.automata.transition_system import FREE_CELLS, Draft, Grid, TransitionSystem
from buchi.base.errors import InputError, suggestion
from buchi.parsers.source import ReadOptions, Source, clean_text

WALLS = "@OTW#"
MAX_CELLS = 1 << 24
_RECTANGLE = re.compile(r"(\d{1,9}),(\d{1,9})(?:\.\.(\d{1,9}),(\d{1,9}))?", re.ASCII)


def read(source: Source, options: ReadOptions) -> Iterator[TransitionSystem]:
    yield finish(source, draft_of(read_rows(source), source), [], options)


def read_rows(source: Source) -> list[str]:
    lines = [(number, line.strip()) for number, line in enumerate(source.text.split("\n"), 1) if line.strip()]
    sizes: dict[str, int] = {}
    for at, (number, line) in enumerate(lines):
        key, *values = line.lower().split()
        if key == "map" and not values and len(sizes) == 2:
            rows = checked_rows(lines[at + 1 :], source.name, sizes["width"])
            if len(rows) != sizes["height"]:
                hint = "; is it cut short?" if len(rows) < sizes["height"] else ""
                cause = f"the map has {len(rows)} rows, and its height is {sizes['height']}{hint}"
                raise InputError(cause, source.name, lines[-1][0], 1)
            return rows
        if key in ("height", "width") and re.fullmatch(r"[1-9][0-9]{0,8}", " ".join(values)):
            sizes[key] = int(values[0])
        elif key != "type":
            cause = f"expected `type`, `height N` and `width N`, then `map`; found {line[:40]!r}"
            raise InputError(cause, source.name, number, 1)
    raise InputError("the file ends before the line `map`", source.name, source.text.count("\n") + 1, 1)


def checked_rows(lines: list[tuple[int, str]], file: str, width: int) -> list[str]:
    for number, row in lines:
        if strange := re.search(f"[^{FREE_CELLS}{WALLS}]", row):
            cause = f"{strange[0]!r} is neither a free cell ({FREE_CELLS}) nor a wall ({WALLS})"
            raise InputError(cause, file, number, strange.start() + 1)
        if len(row) != width:
            raise InputError(f"this row has {len(row)} cells, and the width is {width}", file, number, 1)
    return [row for _, row in lines]


def draft_of(rows: list[str], source: Source) -> Draft:
    grid = Grid(rows)
    if grid.width * grid.height > MAX_CELLS:
        raise InputError(f"the grid is larger than the limit of {MAX_CELLS:,} cells", source.name)
    draft = Draft(grid=grid)
    # With a border of walls, no cell needs a test for the edge of the map.
    numbers = [[-1] * (grid.width + 2) for _ in range(grid.height + 2)]
    for y, row in enumerate(rows):
        for x, cell in enumerate(row):
            if cell in FREE_CELLS:
                numbers[y + 1][x + 1] = draft.states[f"{x},{y}"] = len(draft.states)
    for above, here, below in zip(numbers, numbers[1:], numbers[2:], strict=False):
        source.budget.check()
        for x, state in enumerate(here):
            if state >= 0:
                targets = [target for target in (here[x + 1], below[x], here[x - 1], above[x], state) if target >= 0]
                draft.sources += [state] * len(targets)
                draft.targets += targets
    draft.weights = [1] * len(draft.sources)
    return draft


def label_place(draft: Draft, proposition: str, place: str) -> bool:
    """Label a state, a cell or a rectangle; is any of it a state? Raises ValueError if there is no such place."""
    draft.propositions[proposition] = None
    if place in draft.states or draft.grid is None:
        draft.add_labels(state_named(draft, place), [proposition])
        return True
    corners = _RECTANGLE.fullmatch("".join(place.split()))
    if not corners:
        raise ValueError(f"{place!r} is neither a cell X,Y nor a rectangle X1,Y1..X2,Y2")
    columns = sorted(int(x or corners[1]) for x in (corners[1], corners[3]))
    rows = sorted(int(y or corners[2]) for y in (corners[2], corners[4]))
    if columns[1] >= draft.grid.width or rows[1] >= draft.grid.height:
        raise ValueError(f"{place} is outside the grid of {draft.grid.width} x {draft.grid.height} cells")
    some_free = False
    for name in (f"{x},{y}" for y in range(rows[0], rows[1] + 1) for x in range(columns[0], columns[1] + 1)):
        if name in draft.states:
            draft.add_labels(draft.states[name], [proposition])
            some_free = True
        else:
            draft.grid.wall_labels.setdefault(name, set()).add(proposition)
    return some_free


def state_named(draft: Draft, name: str) -> int:
    """Raises ValueError, with the cause, if there is no such state."""
    cell = "".join(name.split())
    if name in draft.states or (draft.grid and cell in draft.states):
        return draft.states[name if name in draft.states else cell]
    if draft.grid is None:
        raise ValueError(f"there is no state {name!r}{suggestion(name, draft.states)}")
    if draft.grid.cell(cell):
        raise ValueError(f"the cell {name} is a wall")
    raise ValueError(f"{name!r} is not a cell X,Y of the grid of {draft.grid.width} x {draft.grid.height}")


def finish(source: Source, draft: Draft, initial: list[int], options: ReadOptions) -> TransitionSystem:
    """Apply --label and --start to a robot model of any format."""
    if not draft.states:
        raise InputError("the model has no states", source.name)
    try:
        flag = "--label"
        walled = [
            f"{name}={place}" for name, place in options.labels if not label_place(draft, clean_text(name), place)
        ]
        flag = "--start"
        initial = initial if options.start is None else [state_named(draft, clean_text(options.start))]
    except ValueError as error:
        raise InputError(f"{flag}: {error}", source.name) from None
    model = TransitionSystem(source.name, draft, initial or [0])
    model.start_is_guessed = not initial
    model.warnings += [f"{source.name}: the label {label} lies only on walls" for label in walled]
    return model
