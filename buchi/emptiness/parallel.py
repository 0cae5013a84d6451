"""Run CNDFS on several threads, without the GIL, while the caller's thread watches the limits."""

from __future__ import annotations

from threading import Thread

from buchi.base.errors import LimitReached
from buchi.emptiness.cndfs import Worker
from buchi.emptiness.colours import SharedColours
from buchi.emptiness.witness import Witness
from buchi.emptiness.work_pool import WorkPool
from buchi.kernel.meter import Meter
from buchi.kernel.vectors import Ids
from buchi.space.base import StateSpace

SECONDS_BETWEEN_CHECKS = 0.01


def parallel(space: StateSpace, mark: int, meter: Meter, threads: int) -> Witness | None:
    """Look for a cycle with an edge that has `mark`. A space that cannot be shared is searched by one thread."""
    views = [space, *filter(None, (space.fork() for _ in range(threads - 1)))]
    shared, pool, roots = SharedColours(), WorkPool(len(views)), space.initial_states()
    quota = meter.budget.limits.states or 1 << 62
    workers = [Worker(view, mark, shared, pool, roots, seed, quota) for seed, view in enumerate(views)]
    regions: list[Ids] = []
    failures: list[BaseException] = []

    def work(worker: Worker) -> None:
        try:
            if worker.run():
                regions.append(worker.region)
        except BaseException as failure:
            failures.append(failure)
        finally:
            pool.stop()

    running: list[Thread] = []
    try:
        for worker in workers:
            running.append(_started(Thread(target=work, args=(worker,), daemon=True)))
        for thread in running:
            while thread.join(SECONDS_BETWEEN_CHECKS) or thread.is_alive():  # type: ignore[func-returns-value]
                meter.budget.check(meter.states + sum(worker.states for worker in workers))
    finally:
        pool.stop()
        for thread in running:
            thread.join()
        meter.states += sum(worker.states for worker in workers)
        meter.transitions += sum(worker.transitions for worker in workers)
    if regions:
        return Witness(regions[0], shared.copy())
    if failures:
        raise failures[0]
    # A worker that passed the limit on states has stopped the others. That must give `unknown`, not `empty`.
    meter.budget.check(meter.states)
    return None


def _started(thread: Thread) -> Thread:
    try:
        thread.start()
    except RuntimeError as error:
        raise LimitReached(f"cannot start another thread: {error}") from None
    return thread
