"""Numbers the messages of a run, so that each receive can be matched with its send."""

from __future__ import annotations

from typing import Any

from buchi.promela.program.displays import Messaging
from buchi.promela.program.variables import WORD, MessageFormat
from buchi.promela.replay.interpreter import read
from buchi.promela.replay.naming import LONGEST_STATEMENT, VariableNames, shortened
from buchi.promela.replay.semantics import Firing, Move, Semantics

Message = dict[str, Any]


class Messages:
    """It must be shown every move of one run, in order."""

    def __init__(self, semantics: Semantics, names: VariableNames) -> None:
        self._semantics, self._names = semantics, names
        self._count = 0
        self._waiting: dict[int, list[Message]] = {}

    def of(self, move: Move) -> list[dict[str, Message]]:
        """For each statement of the move, the message that it `sends` or `receives`, if any."""
        firing = move.firings[0]
        messaging = firing.action.display
        if not isinstance(messaging, Messaging) or move.fault:
            return [{} for _ in move.firings]
        view = self._semantics.view_after(firing, move.timeout)
        form = next(form for is_it, form in messaging.formats if view.value(is_it))
        if not form.capacity:
            message = self._new(messaging, form, [view.offered[at + 1] for at in range(len(form.fields))])
            return [{"sends": message}, {"receives": message}]
        return [self._buffered(firing, messaging, form, view.value(messaging.channel), view.value(messaging.buffer))]

    def _buffered(
        self, firing: Firing, messaging: Messaging, form: MessageFormat, channel: int, buffer: int
    ) -> dict[str, Message]:
        before, after = _contents(firing.before, buffer, form), _contents(firing.after, buffer, form)
        waiting = self._waiting.setdefault(channel, [])
        del waiting[len(before) :]  # an earlier channel with this id has ended with its process
        at = next((at for at, (old, new) in enumerate(zip(before, after, strict=False)) if old != new), None)
        at = min(len(before), len(after)) if at is None else at
        if messaging.is_send:
            fields = zip(form.fields, form.offsets(), strict=True)
            values = [read(after[at], offset - WORD.size, kind) for kind, offset in fields]
            waiting.insert(at, self._new(messaging, form, values))
            return {"sends": waiting[at]}
        while at and before[at - 1] == before[at]:  # of equal messages, a receive takes the first
            at -= 1
        return {"receives": waiting.pop(at)}

    def _new(self, messaging: Messaging, form: MessageFormat, values: list[int]) -> Message:
        self._count += 1
        texts = messaging.name, ",".join(map(self._names.text, values, form.fields))
        channel, fields = (shortened(text, LONGEST_STATEMENT) for text in texts)
        return {"number": self._count, "channel": channel, "fields": fields}


def _contents(vector: bytes, buffer: int, form: MessageFormat) -> list[bytes]:
    first, size = buffer + WORD.size, form.message_size
    return [vector[first + at * size : first + (at + 1) * size] for at in range(read(vector, buffer, WORD))]
