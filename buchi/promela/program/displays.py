"""What a statement shows to a person who follows a run.

A display stands beside its action, and is no part of its guard or effects. So a search never evaluates it, and a value
that is only displayed does not count as read.
"""

from __future__ import annotations

from typing import NamedTuple

from buchi.promela.program.ir import Expression
from buchi.promela.program.variables import MessageFormat


class Printing(NamedTuple):
    """A `printf` or `printm`."""

    template: str
    """The format as it is written, without its quotes."""
    values: list[Expression]
    families: list[str]
    """For each value, the name of its mtype if it is a variable of a named one, or else an empty string."""


class Messaging(NamedTuple):
    """A send, or a receive that takes its message out of the channel."""

    is_send: bool
    name: str
    """The channel as the statement writes it."""
    channel: Expression
    buffer: Expression
    formats: list[tuple[Expression, MessageFormat]]
    """The formats that the channel may have, each with the test for it."""


Display = Printing | Messaging | None
