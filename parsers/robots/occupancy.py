"""The image of a ROS map as free, unknown and occupied pixels, by the rules of Nav2's map server."""

from __future__ import annotations

import io
import ntpath
import os
import struct
import warnings
from typing import TYPE_CHECKING, NamedTuple

from buchi.automata.geometry import Frame
from buchi.base.errors import InputError, suggestion
from buchi.parsers.robots.nodes import Node
from buchi.parsers.source import Source

if TYPE_CHECKING:
    from PIL.Image import Image

# Where pixels are joined, the later kind wins.
FREE, TOO_CLOSE, UNKNOWN, PARTLY_OCCUPIED, OCCUPIED = range(5)
MAX_PIXELS = 1 << 26
MODES = ("trinary", "scale", "raw")
# Pillow calls the family of PGM `PPM`.
_IMAGE_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "TIFF", "GIF")
_DEFAULTS = {"origin": "[0, 0, 0]", "negate": "0", "occupied_thresh": "0.65", "free_thresh": "0.196"}


class Occupancy(NamedTuple):
    pixels: bytes
    """The kind of each pixel, row by row from the top."""
    width: int
    frame: Frame
    warnings: list[str]


def read_frame(document: Node, height: int, doubts: list[str]) -> Frame:
    resolution = document.require("resolution").number()
    if not 1e-6 <= resolution <= 1e6:
        raise document.get("resolution").error("the resolution is the side of a pixel in metres, such as 0.05")
    origin = document.optional("origin")
    if origin and len(origin.items()) != 3:
        raise origin.error("the origin is three numbers: [X, Y, YAW]")
    if not origin:
        return Frame(resolution, 0, 0, 0, height)
    x, y, yaw = origin.items()
    # map_saver writes this for a map whose publisher left the orientation unset.
    is_unset = isinstance(yaw.value, str) and yaw.value.lower().lstrip("-.") == "nan"
    if is_unset:
        doubts.append(f"the yaw of the origin is {yaw.value}, which is taken as 0")
    return Frame(resolution, x.number(), y.number(), 0 if is_unset else yaw.number(), height)


def read_occupancy(document: Node, source: Source) -> Occupancy:
    mode = given.text().lower() if (given := document.optional("mode")) else "trinary"
    if mode not in MODES:
        raise document.get("mode").error(f"there is no mode {mode!r}{suggestion(mode, MODES)}")
    kinds = _raw_kinds() if mode == "raw" else _kinds(document, mode)
    grey, alpha = _channels(document.require("image"), source)
    pixels = grey.point(kinds)
    if alpha and mode != "raw":
        pixels.paste(UNKNOWN, mask=alpha.point([255] * 255 + [0]))
    missing = [f"{key}: {value}" for key, value in _DEFAULTS.items() if not document.has(key)]
    doubts = [f"Nav2 would refuse this map for its missing keys; read with {', '.join(missing)}"] if missing else []
    return Occupancy(pixels.tobytes(), grey.width, read_frame(document, grey.height, doubts), doubts)


def _raw_kinds() -> list[int]:
    """The grey value is the occupancy in percent."""
    return [FREE, *[PARTLY_OCCUPIED] * 99, OCCUPIED, *[UNKNOWN] * 155]


def _kinds(document: Node, mode: str) -> list[int]:
    """The kind of each grey value. Nav2 compares in single precision, which decides values right on a threshold."""
    free, occupied = (_threshold(document, key) for key in ("free_thresh", "occupied_thresh"))
    if free > occupied:
        raise document.get("free_thresh").error("`free_thresh` is above `occupied_thresh`")
    negate = document.optional("negate")
    is_number = negate is not None and negate.text().isdecimal()
    negated = negate.number() != 0 if negate and is_number else document.flag("negate", default=False)

    def kind(grey: int) -> int:
        chance = _single(grey / 255) if negated else _single(1 - _single(grey / 255))
        if chance <= free or chance >= occupied:
            return FREE if chance <= free else OCCUPIED
        if mode == "trinary":
            return UNKNOWN
        percent = 100 * (chance - free) / (occupied - free)
        return FREE if percent < 0.5 else PARTLY_OCCUPIED if percent < 99.5 else OCCUPIED

    return list(map(kind, range(256)))


def _threshold(document: Node, key: str) -> float:
    node = document.optional(key)
    value = node.number() if node else float(_DEFAULTS[key])
    if not 0 <= value <= 1:
        raise document.get(key).error(f"`{key}` is a share from 0 to 1, not {value:g}")
    return _single(value)


def _single(value: float) -> float:
    return struct.unpack("f", struct.pack("f", value))[0]


def _channels(name: Node, source: Source) -> tuple[Image, Image | None]:
    """The grey values in 8 bits, and the opacity if the image has any."""
    import PIL.Image

    try:
        path, content = source.bytes_beside(name.text())
    except InputError as error:
        raise name.error(f"the image {error}{_moved_along(name.text(), source)}") from None
    too_large = f"larger than the limit of {MAX_PIXELS:,} pixels"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image: Image = PIL.Image.open(io.BytesIO(content), formats=_IMAGE_FORMATS)
        if image.width * image.height > MAX_PIXELS:
            fault = f"has {image.width:,} x {image.height:,} pixels, and is {too_large}"
        else:
            return _grey_and_alpha(image)
    except PIL.Image.DecompressionBombError:
        fault = f"is {too_large}"
    except PIL.UnidentifiedImageError:
        is_pointer = content.startswith(b"version https://git-lfs")
        fault = "is only a pointer; run `git lfs pull`" if is_pointer else "is not PGM, PNG, BMP, JPEG, TIFF or GIF"
    except (OSError, ValueError, SyntaxError, EOFError, struct.error) as error:
        fault = f"is damaged or cut short ({error})"
    raise name.error(f"the image {path} {fault}")


def _moved_along(path: str, source: Source) -> str:
    """map_saver writes the path that it was given, which no longer holds once the two files are copied elsewhere."""
    bare = ntpath.basename(path)  # either kind of slash
    is_beside = bare != path and os.path.isfile(os.path.join(os.path.dirname(source.name), bare))
    return f"; one of that name lies beside this file, so perhaps write `image: {bare}`" if is_beside else ""


def _grey_and_alpha(image: Image) -> tuple[Image, Image | None]:
    if image.mode.startswith("I"):  # 16 bits
        wide, clear = image.convert("I"), image.info.get("transparency")
        alpha = None if clear is None else wide.point([255 * (value != clear) for value in range(1 << 16)], "L")
        return wide.point([round(value / 257) for value in range(1 << 16)], "L"), alpha
    if image.has_transparency_data:
        image = image if image.mode == "LA" else image.convert("RGBA")
        return image.convert("L"), image.getchannel("A")
    return image.convert("L"), None
