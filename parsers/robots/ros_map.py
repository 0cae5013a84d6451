"""A map of ROS's map_server or Nav2 as a grid, and another such map as a label on it."""

from __future__ import annotations

import re
from fractions import Fraction
from itertools import product
from math import ceil

from buchi.automata.geometry import MARGIN, Box, Frame
from buchi.automata.grid import FREE, OCCUPIED, TOO_CLOSE, UNKNOWN, CellRun, Grid, Picture, rectangles_of
from buchi.automata.transition_system import Draft
from buchi.automata.zones import Zone
from buchi.base.errors import InputError
from buchi.parsers.grid import MAX_CELLS
from buchi.parsers.robots import occupancy
from buchi.parsers.robots.nodes import Node, load
from buchi.parsers.robots.occupancy import Occupancy, read_occupancy
from buchi.parsers.robots.pixels import carry_marks, joined, with_margin
from buchi.parsers.source import ReadOptions, Source, clean_text

_LETTERS = (FREE + TOO_CLOSE + UNKNOWN + OCCUPIED + OCCUPIED).encode().ljust(256)
_IS_OCCUPIED = bytes(kind == occupancy.OCCUPIED for kind in range(256))


def draft_of(document: Node, source: Source, options: ReadOptions) -> Draft:
    pixels, width, frame, warnings = read_occupancy(document, source)
    side = _pixels_per_cell(options.cell, frame, source, warnings)
    columns, rows = -(-width // side), -(-frame.height // side)
    if columns * rows > MAX_CELLS:
        cause = f"the image has {width:,} x {frame.height:,} pixels, which makes more than the limit of {MAX_CELLS:,}"
        raise document.get("image").error(f"{cause} cells; join pixels with --cell")
    if options.unknown == "free":
        pixels = pixels.replace(bytes([occupancy.UNKNOWN]), bytes([occupancy.FREE]))
    if options.radius:
        # In decimals, since 7 * 0.05 is more than 0.35 in floating point.
        reach = min(Fraction(str(options.radius)) / Fraction(str(frame.resolution)), Fraction(width))
        pixels = with_margin(pixels, width, int(reach**2), occupancy.FREE, occupancy.TOO_CLOSE)
    source.budget.check()
    cells = (joined(pixels, width, side, occupancy.OCCUPIED) if side > 1 else pixels).translate(_LETTERS).decode()
    if FREE not in cells:
        given = [f"--{name} {size:g}" for name, size in (("radius", options.radius), ("cell", options.cell)) if size]
        cause = f"with {' and '.join(given)}" if given else "by its thresholds; see `negate:` and --unknown"
        raise InputError(f"no cell of the map is free {cause}", source.name)
    frame = Frame(frame.resolution * side, *frame.point(0, rows * side), frame.yaw, rows)
    lines = [cells[at : at + columns] for at in range(0, len(cells), columns)]
    draft = Draft.on(Grid(lines, frame=frame, picture=Picture(pixels.translate(_LETTERS), width, side)))
    draft.warnings += warnings
    return draft


def add_mask(draft: Draft, proposition: str, source: Source) -> None:
    """Label the cells, or the nodes and lanes, that are occupied in another map."""
    document, proposition = load(source), clean_text(proposition)
    if not document.has("image"):
        raise document.error("a mask is a ROS map, with `image:` and `resolution:`")
    mask = read_occupancy(document, source)
    mask = mask._replace(pixels=mask.pixels.translate(_IS_OCCUPIED))
    draft.warnings += [f"the mask {source.name}: {warning}" for warning in mask.warnings]
    draft.propositions[proposition] = None
    if draft.grid and draft.grid.frame:
        draft.add_area(proposition, runs := _covered_cells(draft.grid, mask))
        covers_something = bool(runs)
    else:
        covers_something = _label_graph(draft, proposition, mask)
    if not covers_something:
        draft.warnings.append(f"the mask {proposition}={source.name} covers nothing")


def _label_graph(draft: Draft, proposition: str, mask: Occupancy) -> bool:
    """Return whether the mask covers a node or a lane."""
    zone = Zone(_boxes(_upright(mask)))
    positions = draft.layout.positions.items()
    nodes = [name for name, point in positions if _is_marked(mask, *mask.frame.cell(point)) or zone.holds(point)]
    for name in nodes:
        draft.add_labels(draft.states[name], [proposition])
    if not draft.grid:
        draft.label_lanes(proposition, zone.boxes)
    return bool(nodes) or draft.has_lane_in(zone)


def _upright(mask: Occupancy) -> Occupancy:
    """Return the mask with pixels that follow the axes of the world. It loses none, but may grow by one."""
    if not mask.frame.yaw:
        return mask
    bounds = Box.around(mask.frame.point(*corner) for corner in product((0, mask.width), (0, mask.frame.height)))
    size = mask.frame.resolution
    width, height = ceil((bounds.east - bounds.west) / size), ceil((bounds.north - bounds.south) / size)
    frame = Frame(size, bounds.west, bounds.south, 0, height)
    return Occupancy(_covered_pixels(frame, width, mask, keeps_each_pixel=True), width, frame, [])


def _boxes(mask: Occupancy) -> list[Box]:
    """Return the marked pixels as few boxes. As in a costmap, a pixel does not include its right and upper sides."""
    boxes = []
    for left, top, right, bottom in rectangles_of(_marked_runs(mask.pixels, mask.width)):
        (west, south), (east, north) = mask.frame.point(left, bottom), mask.frame.point(right, top)
        boxes.append(Box(round(west, 9), round(south, 9), round(east - MARGIN, 9), round(north - MARGIN, 9)))
    return boxes


def _pixels_per_cell(size: float | None, frame: Frame, source: Source, warnings: list[str]) -> int:
    exact = 1.0 if size is None else size / frame.resolution
    if exact < 1 - 1e-6:
        raise InputError(f"--cell {size:g} is smaller than a pixel, which is {frame.resolution:g} m", source.name)
    side = round(min(exact, MAX_CELLS))
    if abs(side - exact) > 1e-4 * side:
        warnings.append(f"--cell {size:g} is no whole number of pixels, so cells are {side * frame.resolution:g} m")
    return side


def _is_marked(mask: Occupancy, x: int, y: int) -> bool:
    return 0 <= x < mask.width and 0 <= y < mask.frame.height and mask.pixels[y * mask.width + x] != 0


def _covered_cells(grid: Grid, mask: Occupancy) -> list[CellRun]:
    """A cell is covered if any of its pixels is. The mask may have another size, scale and origin."""
    assert grid.frame
    side = grid.picture.per_cell if grid.picture else 1
    frame = grid.frame.finer(side)
    width = grid.width * side
    # A thin line of a finer mask could pass between our pixels' centres.
    is_finer = mask.frame.resolution < frame.resolution * (1 - 1e-6)
    return _marked_runs(joined(_covered_pixels(frame, width, mask, is_finer), width, side, 0), grid.width)


def _covered_pixels(frame: Frame, width: int, mask: Occupancy, keeps_each_pixel: bool) -> bytes:
    """Mark the pixels of a frame whose centres lie on the mask, and perhaps those that hold a centre of the mask's."""
    covered, marks = bytearray(width * frame.height), bytearray(mask.pixels)
    carry_marks(covered, width, marks, mask.width, frame.affine_to(mask.frame), False)
    if keeps_each_pixel:
        carry_marks(marks, mask.width, covered, width, mask.frame.affine_to(frame), True)
    return bytes(covered)


def _marked_runs(marks: bytes, width: int) -> list[CellRun]:
    lines = (marks[at : at + width] for at in range(0, len(marks), width))
    return [CellRun(y, *found.span()) for y, line in enumerate(lines) for found in re.finditer(b"\x01+", line)]
