"""What the earlier checks of one file have found, for a cache to keep and the next check to use."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any


class Notes:
    """Values as JSON, by kind and name, oldest first. `written` has those that the cache does not have yet."""

    def __init__(self, texts: Mapping[str, str] | None = None) -> None:
        self._texts = dict(texts or {})
        self.written: dict[str, str] = {}

    def read(self, kind: str, name: str) -> Any:
        return json.loads(self._texts.get(f"{kind} {name}", "null"))

    def write(self, kind: str, name: str, value: Any) -> None:
        key = f"{kind} {name}"
        self._texts.pop(key, None)
        self._texts[key] = self.written[key] = json.dumps(value, separators=(",", ":"))

    def names(self, kind: str) -> Iterator[str]:
        """Yield those of one kind, newest first."""
        return (key.partition(" ")[2] for key in reversed(list(self._texts)) if key.startswith(f"{kind} "))
