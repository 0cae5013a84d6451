"""Help for work on millions of items."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from buchi.base.limits import usable_cores

ITEMS_WORTH_A_THREAD = 1 << 16


def in_parallel(work: Callable[[int, int], None], count: int) -> None:
    """Call `work(first, end)` on slices of range(count), one to a core. It should release the GIL, and not raise."""
    from threading import Thread

    slices = max(min(usable_cores(), count // ITEMS_WORTH_A_THREAD), 1)
    threads = [Thread(target=work, args=(count * at // slices, count * (at + 1) // slices)) for at in range(1, slices)]
    for thread in threads:
        thread.start()
    try:
        work(0, count // slices)
    finally:
        for thread in threads:
            thread.join()


@contextmanager
def no_collection() -> Iterator[None]:
    """Pause the garbage collector, which would otherwise scan a large result again and again while it is built."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
