"""The one place where files are read: gzip, encodings and line ends stop here."""

from __future__ import annotations

import codecs
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import NamedTuple

from buchi.base.errors import InputError, UsageError
from buchi.base.limits import Budget
from buchi.base.writing import replacing

# A compressed file may grow to this size, or to MAX_COMPRESSION times its own if that is more.
ALWAYS_DECOMPRESSED_BYTES = 256 << 20
MAX_COMPRESSION = 100
# The readers count a file's bytes in 32 bits.
MAX_BYTES = (4 << 30) - 1
# Enough of a table for its title, its header and some rows.
_FIRST_BYTES = 1 << 16
# A file of this size is read and scanned in compiled code. A small one is spared the import of that.
_LARGE_BYTES = 8 << 20
# From this size on, it pays to leave a file on the disk if its reader can take it in slices.
_SLICED_BYTES = 8 << 20
# What is decompressed between two looks at the limits, and all that is read of an endless device.
_PIECE_BYTES = 1 << 20
# No map is as large, and the bound also refuses `inf`.
_MOST_METRES = 1e9
UNKNOWN_PIXELS = ("free", "blocked")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"""\s*<\?xml\s[^>]*?\bencoding\s*=\s*["'](?!(?i:utf-?(?:8|16|32)))([\w.:-]+)["']""")


class ReadOptions(NamedTuple):
    """What some formats need to be told."""

    format: str | None = None
    start: str | None = None
    accepting: tuple[str, ...] | None = None
    labels: tuple[tuple[str, str], ...] = ()
    """Pairs of a proposition and a cell `X,Y` or a rectangle `X1,Y1..X2,Y2`."""
    events: tuple[str, ...] = ()
    defines: tuple[tuple[str, str], ...] = ()
    unknown: str | None = None
    radius: float | None = None
    cell: float | None = None
    masks: tuple[tuple[str, str], ...] = ()
    """Pairs of a proposition and the path of a ROS map."""
    graph: int | None = None
    task: str | None = None
    """The path of a file with `hard_task` and `soft_task`."""
    moves: int | None = None
    clearance: float | None = None
    any_start: bool = False
    """Whether a robot model that names no start may begin in its first state."""

    def with_map_options(
        self,
        unknown: object = None,
        radius: object = None,
        cell: object = None,
        graph: object = None,
        moves: object = None,
        clearance: object = None,
    ) -> ReadOptions:
        """These options as users give them, validated. None leaves one as it is."""
        if unknown not in (None, *UNKNOWN_PIXELS):
            raise UsageError(f"unknown is 'free' or 'blocked', not {unknown!r}")
        return self._replace(
            unknown=self.unknown if unknown is None else str(unknown),
            radius=self.radius if radius is None else metres("radius", radius),
            cell=self.cell if cell is None else metres("cell", cell),
            graph=self.graph if graph is None else fleet_number("graph", graph),
            moves=self.moves if moves is None else move_count("moves", moves),
            clearance=self.clearance if clearance is None else metres("clearance", clearance),
        )


def move_count(name: str, given: object) -> int:
    if str(given) not in ("4", "8"):
        raise UsageError(f"{name} is 4, or 8 with the diagonals, not {given!r}")
    return int(str(given))


def fleet_number(name: str, given: object) -> int:
    if not re.fullmatch("[0-9]{1,9}", str(given)):
        raise UsageError(f"{name} is the number of a fleet's lanes, such as 0, not {given!r}")
    return int(str(given))


def metres(name: str, given: object) -> float:
    with suppress(ValueError):
        if 0 <= (length := float(str(given).removesuffix("m"))) < _MOST_METRES:
            return length
    raise UsageError(f"{name} is a length in metres, such as 0.25, not {given!r}")


class Disk:
    """Where a check finds its files and leaves a certificate. A subclass may record them, or keep them in memory."""

    def read(self, path: str) -> bytes:
        return read_bytes(path)

    def read_standard_input(self) -> bytes:
        return sys.stdin.buffer.read()

    def write(self, path: str, content: bytes, makes_folder: bool = False) -> None:
        if makes_folder:
            with suppress(OSError):  # writing then fails, and says why
                os.makedirs(os.path.dirname(path), exist_ok=True)
        with replacing(path) as draft, open(draft, "wb") as file:
            file.write(content)


LOCAL_DISK = Disk()


class Source:
    """The content of a file as UTF-8 with `\\n` line ends. The files that it names come from the same disk."""

    def __init__(self, name: str, content: bytes, budget: Budget | None = None, disk: Disk = LOCAL_DISK) -> None:
        self.name = name
        self.disk = disk
        self.budget = budget or Budget()
        self.warnings: list[str] = []
        if content.startswith(b"\x1f\x8b"):
            content = self._decompress(content)
        self.data = self._normalize(content)

    @cached_property
    def text(self) -> str:
        return self.data.decode()

    def path_beside(self, relative_path: str) -> str:
        """The path of another file that this one names."""
        path = os.path.join(os.path.dirname(self.name) or ".", relative_path)
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe would never end
            raise InputError("cannot read it: it is not an ordinary file", path)
        return path

    def open_beside(self, relative_path: str) -> Source:
        other = self.open_other(self.path_beside(relative_path))
        other.name = os.path.normpath(other.name)
        return other

    def open_other(self, path: str) -> Source:
        """Read a file that belongs to the same model, and whose warnings are therefore this one's too."""
        other = open_source(path, self.budget, self.disk)
        self.warnings += other.warnings
        other.warnings = self.warnings
        return other

    def bytes_beside(self, relative_path: str) -> tuple[str, bytes]:
        """The path and the content of a file that is not text."""
        path = self.path_beside(relative_path)
        return path, content_of(path, self.disk)

    def error_at(self, offset: int, cause: str) -> InputError:
        """An error at a byte of `data`."""
        line_start = self.data.rfind(b"\n", 0, offset) + 1
        column = len(self.data[line_start:offset].decode(errors="replace")) + 1
        return InputError(cause, self.name, self.data.count(b"\n", 0, offset) + 1, column)

    def _decompress(self, content: bytes) -> bytes:
        import gzip
        import io
        import zlib

        limit = min(max(ALWAYS_DECOMPRESSED_BYTES, MAX_COMPRESSION * len(content)), MAX_BYTES)
        plain = io.BytesIO()
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(content)) as packed:
                while piece := packed.read(_PIECE_BYTES):
                    self.budget.check()
                    if plain.write(piece) and plain.tell() > limit:
                        cause = f"it grows past the limit of {limit >> 20:,} MiB when decompressed; gunzip it first"
                        raise InputError(cause, self.name)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"the gzip data is damaged or cut short ({error})", self.name) from None
        return plain.getvalue()

    def _normalize(self, content: bytes) -> bytes:
        if len(content) > MAX_BYTES:
            raise InputError("the file is larger than the limit of 4 GiB", self.name)
        if len(content) >= _LARGE_BYTES:
            from buchi.kernel.files import is_plain

            if is_plain(content):
                return content.removesuffix(b"\x1a")
        if encoding := wide_encoding(content):
            try:
                content = content.decode(encoding).encode()
            except UnicodeError as error:
                raise InputError(f"the {encoding.upper()} text is damaged or cut short ({error})", self.name) from None
        declared = None if encoding else _XML_DECLARATION.match(content)
        if declared or not content.isascii():
            text, doubt = _decode_declared(content, declared[1].decode()) if declared else decode_narrow(content)
            if doubt:
                self.warnings.append(f"{self.name}: {doubt}")
            content = text.encode()
        if b"\r" in content:
            content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self.data = content.removesuffix(b"\x1a")  # the end-of-file mark of DOS
        if b"\0" in self.data:
            raise self.error_at(self.data.index(b"\0"), "a NUL byte; this is not a text file")
        return self.data


class PlainFile:
    """A large file that stays on the disk, and is sliced like the `data` of its `Source`.

    That works only for ASCII with `\\n` line ends, so any other slice raises InputError. So does one that is taken
    after the file has changed. The caller should then read the file as a `Source`, which copes or says what is wrong.
    """

    def __init__(self, name: str, descriptor: int) -> None:
        self.name = name
        self._descriptor = descriptor
        self._first_stamp = self._stamp()

    def __len__(self) -> int:
        return self._first_stamp[0]

    def __getitem__(self, span: slice) -> bytes:
        from buchi.kernel.files import is_plain_between

        start, end, _ = span.indices(len(self))
        with suppress(OSError):
            content = os.pread(self._descriptor, end - start, start)
            is_intact = len(content) == end - start and self._stamp() == self._first_stamp
            if is_intact and is_plain_between(content, 0, len(content)):
                return content
        raise InputError("it cannot be read in slices", self.name)

    def _stamp(self) -> tuple[int, int, int]:
        status = os.fstat(self._descriptor)
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def is_large_file(path: str, disk: Disk) -> bool:
    """Is it worth opening as a `PlainFile`? Any disk but the local one must see all bytes to hash or send them."""
    try:
        status = os.stat(path) if disk is LOCAL_DISK and path != "-" else None
    except (OSError, ValueError):
        return False
    return status is not None and stat.S_ISREG(status.st_mode) and _SLICED_BYTES <= status.st_size <= MAX_BYTES


@contextmanager
def open_plain(path: str) -> Iterator[PlainFile]:
    try:
        with open(path, "rb", buffering=0) as file:
            yield PlainFile(path, file.fileno())
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}", path) from None


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or else by the zero half of the first character."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    if 0 not in start[:2]:
        return None
    zeros = tuple(byte == 0 for byte in start[:4])
    return {(False, True, False, True): "utf-16-le", (True, False, True, False): "utf-16-be"}.get(zeros)  # type: ignore[arg-type]


def decode_narrow(content: bytes) -> tuple[str, str | None]:
    """The text of UTF-8 or code-page bytes, and a warning if the encoding had to be guessed."""
    try:
        return clean_text(content.decode()), None
    except UnicodeDecodeError:
        pass
    try:
        text = content.removeprefix(codecs.BOM_UTF8).decode("cp1252")
    except UnicodeDecodeError:
        text = content.decode("latin-1")
    return clean_text(text), "not UTF-8, so read as Windows-1252; save it as UTF-8 if names look wrong"


def _decode_declared(content: bytes, encoding: str) -> tuple[str, str | None]:
    """The text of XML that names its encoding, and a warning if the bytes speak against that."""
    as_undeclared, doubt = decode_narrow(content)
    try:
        text = clean_text(content.decode(_codec_for(encoding)).encode().decode())
    except (LookupError, UnicodeError):
        text = ""
    if not text.lstrip().startswith("<?xml"):
        cause = f"it cannot be read as {encoding}, which it declares; {doubt or 'read as UTF-8'}"
        return as_undeclared, None if content.isascii() else cause
    if doubt is None and not content.isascii():
        return text, f"read as {encoding}, which it declares, though it looks like UTF-8; declare that if it is"
    return text, None


def _codec_for(encoding: str) -> str:
    """Python lacks some of the names that Java and Windows give to their code pages."""
    name = encoding.lower().removeprefix("x-")
    if page := re.fullmatch(r"(?:windows|ms|ibm)-?0*(\d+)", name):
        return f"cp{page[1]}"
    return {"windows-31j": "cp932", "cswindows31j": "cp932"}.get(name, name)


def clean_text(text: str) -> str:
    """Drop byte-order marks, which concatenation leaves anywhere, and give each accented letter one spelling."""
    if text.isascii():
        return text
    from unicodedata import normalize

    return normalize("NFC", text.replace("\ufeff", "").replace("\xa0", " "))


def read_bytes(path: str) -> bytes:
    with open(path, "rb", buffering=0) as file:
        status = os.fstat(file.fileno())
        if status.st_size >= _LARGE_BYTES:
            from buchi.kernel.files import read_large

            if content := read_large(file.fileno(), status.st_size):
                return content
        endless = not stat.S_ISREG(status.st_mode) and file.seekable()  # a device such as /dev/zero
        return file.read(_PIECE_BYTES if endless else -1)


def open_source(path: str, budget: Budget | None = None, disk: Disk = LOCAL_DISK) -> Source:
    """Read a file, or standard input for `-`."""
    return Source(path, content_of(path, disk), budget, disk)


def first_lines(path: str) -> list[str]:
    """Read the start of a file, to tell what it is. One that cannot be read as text has no lines."""
    import gzip
    import zlib

    try:
        with (gzip.open if path.lower().endswith(".gz") else open)(path, "rb") as file:
            start = file.read(_FIRST_BYTES)
        text = start.decode(wide_encoding(start) or "utf-8", errors="replace")
    except (OSError, EOFError, zlib.error):
        return [""]
    lines = re.split(r"\r*\n|\r", clean_text(text))
    return lines[:-1] or [""] if len(start) == _FIRST_BYTES else lines


def content_of(path: str, disk: Disk = LOCAL_DISK) -> bytes:
    """The bytes of a file as they are, or of standard input for `-`."""
    try:
        return disk.read_standard_input() if path == "-" else disk.read(path)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', None) or error}", path) from None
