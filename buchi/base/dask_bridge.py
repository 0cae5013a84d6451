"""What all work on a Dask cluster shares: connecting, and giving up a task that nobody waits for."""

from __future__ import annotations

from typing import Any

from buchi.base.errors import UsageError

SECONDS_TO_CONNECT = 10


def connected(address: str) -> Any:
    """Return a client of the scheduler at this address."""
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask: install buchi with the extra `dask`") from None
    try:
        return distributed.Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def leave_if_unwanted() -> None:
    """Call this in a task. Dask cannot stop one that runs: when its client leaves, the task is only marked."""
    from distributed import Reschedule, get_worker

    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    if task is None or task.state == "cancelled":
        raise Reschedule
