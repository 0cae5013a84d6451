"""The pieces of all output for people. Users' text goes in as `Text`, never as markup."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeVar

from rich.console import Console
from rich.table import Table
from rich.text import Text

from buchi.checking.outcome import exit_code
from buchi.report.output import printable

STYLE_BY_EXIT_CODE = ("bold green", "bold red", "bold red", "bold yellow")
PREFIX_STYLE, CYCLE_STYLE = "cyan", "magenta"
STEPS_AT_EACH_END = 12
LONGEST_CELL = 200
_Item = TypeVar("_Item")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit with 1, which is a verdict


def console(stderr: bool = False) -> Console:
    made = _Console(stderr=stderr, highlight=False, markup=False, emoji=False)
    if not made.is_terminal:
        made.width = 2 * LONGEST_CELL + 80
    return made


def text(content: object, style: str = "", longest: int | None = None) -> Text:
    whole = str(content)
    return Text(printable(whole if longest is None or len(whole) <= longest else whole[:longest] + "..."), style)


def verdict_text(verdict: str) -> Text:
    return Text(verdict, STYLE_BY_EXIT_CODE[exit_code(verdict)])


def plain_table(*headings: str) -> Table:
    table = Table(box=None, header_style="dim", padding=(0, 0, 0, 2))
    for heading in headings:
        table.add_column(heading, overflow="fold")
    return table


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds * 1e6:.1f} µs"


def ends_of(items: Sequence[_Item], each: int = STEPS_AT_EACH_END) -> Iterator[tuple[int, _Item | None]]:
    """Return the items with their indexes. The middle of a long sequence is replaced by (how many, None)."""
    hidden = len(items) - 2 * each
    if hidden <= 1:
        yield from enumerate(items)
    else:
        yield from enumerate(items[:each])
        yield hidden, None
        yield from enumerate(items[-each:], each + hidden)


def print_table(out: Console, table: Table) -> None:
    """Print a table, without the blanks that pad its last column."""
    for segments in out.render_lines(table, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)
