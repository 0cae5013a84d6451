"""Run UFSCC or CNDFS on several threads, without the GIL, while the caller's thread watches the limits."""

from __future__ import annotations

from collections.abc import Sequence
from threading import Thread

from buchi.automata.acceptance import Acceptance
from buchi.base.errors import LimitReached
from buchi.emptiness import cndfs
from buchi.emptiness.ufscc.shared_sets import SharedSets
from buchi.emptiness.ufscc.worker import Worker
from buchi.emptiness.witness import Handover, Witness
from buchi.emptiness.work_pool import WorkPool
from buchi.kernel.meter import Meter
from buchi.kernel.shared_table import SharedTable
from buchi.space.base import StateSpace

# The threads cannot pass a limit by much in this time.
SECONDS_BETWEEN_CHECKS = 0.01
# The threads explore a component together once so many of its states are known to be strongly connected. Smaller
# ones may be searched twice, which saves taking a lock for each.
LARGE_SET = 256


def parallel(
    space: StateSpace, acceptance: Acceptance, meter: Meter, threads: int, earlier: Handover | None = None
) -> Witness | None:
    """Look for an accepting cycle. A space that cannot be shared is searched by one thread.

    The nested search goes on from an `earlier` one; the other starts afresh.
    """
    views = [space, *filter(None, (space.fork() for _ in range(threads - 1)))]
    pool, roots, clauses = WorkPool(len(views)), space.initial_states(), acceptance.clauses() or ()
    table = SharedTable()
    quota = meter.budget.limits.states or 1 << 62
    workers: Sequence[Worker | cndfs.Worker]
    if space.lazy and len(clauses) == 1 and (mark := max(clauses)).bit_count() <= 1:
        # With one set there is nothing to degeneralise, and on products the nested search gains more from its threads.
        if earlier:
            cndfs.take_over(earlier, table, pool)
            meter.states, meter.transitions = len(earlier.counted), earlier.transitions
            quota -= meter.states
        workers = [cndfs.Worker(view, mark, table, pool, roots, at, quota) for at, view in enumerate(views)]
    else:
        shared = (table, SharedSets(len(views)), pool)
        workers = [Worker(at, view, roots, clauses, shared, LARGE_SET, quota) for at, view in enumerate(views)]
    finders: list[Worker | cndfs.Worker] = []
    failures: list[BaseException] = []

    def work(worker: Worker | cndfs.Worker) -> None:
        try:
            if worker.run():
                finders.append(worker)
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
    # A cycle is an answer even if another thread has reached a limit. Any other failure, such as a space's wish to
    # start again, comes first. A thread that ran out of memory may have left a set half filled.
    for failure in failures:
        if not isinstance(failure, LimitReached):
            raise failure
    if finders:
        return finders[0].witness()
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
