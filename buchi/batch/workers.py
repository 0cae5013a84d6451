"""Run jobs in worker processes. A worker that dies or hangs costs the job that it was on, and is replaced.

Small jobs take less time than waking a process, so a quick worker gets many in advance. With each it gets a ticket,
through a pipe of its own, and it runs only the jobs whose tickets it draws. The parent can read that pipe too, and so
takes back the jobs that wait behind a slow one.
"""

from __future__ import annotations

import os
import pickle
import resource
import select
import signal
import sys
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from time import monotonic, sleep
from typing import TYPE_CHECKING, Any, BinaryIO

from buchi.base.limits import Budget
from buchi.base.resources import has_one_thread, resident_bytes
from buchi.batch.jobs import Done, Job, OnRead, RecordingDisk, Row, lost_row, notes_of, rows_of, stuck_row
from buchi.parsers.source import LOCAL_DISK

if TYPE_CHECKING:
    from buchi.batch.watching import Watcher
    from buchi.checking.request import Request

# A worker that has just been quick gets its next jobs early, so that it never waits for us.
QUICK_SECONDS, JOBS_AHEAD = 0.02, 32
# While every worker has this many jobs, results are left to gather for a moment, rather than waking us one by one.
JOBS_TO_DOZE_ON, SECONDS_TO_DOZE = 24, 0.002
# A worker is replaced if it still holds more than this after a job, or more than half its memory limit. So every model
# starts with about the same free memory.
MOST_BYTES_KEPT = 512 << 20
# Stuck workers are looked for at least this often.
LONGEST_WAIT_SECONDS = 0.1
# A full pipe means that a long message is on its way. Waiting a moment for the rest saves copying its start many times.
PIPE_BYTES, SECONDS_TO_WAIT_FOR_MORE = 1 << 16, 0.01
# Each message comes after its length.
LENGTH_BYTES = 8
# A ticket is the number of a job among those that its worker was sent.
TICKET_BYTES = 8
PIPE_ENDS_FOR_A_WORKER, OTHER_OPEN_FILES = 4, 128
# A worker that cannot be forked starts with this, and with the parent's import path.
_PROGRAM = "import sys; sys.path[:] = sys.argv[1:]; from buchi.batch.workers import _serve; _serve{arguments}"


class _Worker:
    def __init__(self, others: list[_Worker], on_read: OnRead | None) -> None:
        self._on_read = on_read
        job_reader, self.job_writer = os.pipe()
        self.result_reader, result_writer = os.pipe()
        self._ticket_reader, self._ticket_writer = os.pipe()
        os.set_blocking(self._ticket_reader, False)
        arguments = (job_reader, self._ticket_reader, result_writer, on_read is not None, os.getpid())
        # After a fork, a lock that another thread held would stay locked for ever.
        self.pid = os.fork() if has_one_thread() else _spawn(arguments)
        if not self.pid:
            try:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                for worker in others:
                    worker.close()
                self._close_parents_ends()
                _serve(*arguments)
            finally:
                os._exit(0)
        os.close(job_reader)
        os.close(result_writer)
        os.set_inheritable(self._ticket_reader, False)
        os.set_blocking(self.job_writer, False)
        self.jobs: deque[Job] = deque()
        self.rows: list[Row] = []
        self.unsent = self.unread = b""
        self.room, self.heard_at, self.retiring = 1, monotonic(), False
        self._tickets_given = 0
        self._last_request: Request | None = None

    def give(self, job: Job) -> None:
        if not self.jobs:  # its pipe may be full of withdrawn jobs, and then `send` does not start the clock
            self.heard_at = monotonic()
        self.jobs.append(job)
        # Most jobs share their request, and it is by far the slowest part to pickle.
        request = None if job.request is self._last_request else job.request
        self._last_request = job.request
        self.unsent += pickle.dumps((job.path, request, *job[2:]))
        self.send()
        os.write(self._ticket_writer, self._tickets_given.to_bytes(TICKET_BYTES, "little"))
        self._tickets_given += 1

    def take_back(self) -> list[Job]:
        """Withdraw the jobs that it has not begun."""
        self.room, count = 1, 0
        with suppress(BlockingIOError):
            count = len(os.read(self._ticket_reader, JOBS_AHEAD * TICKET_BYTES)) // TICKET_BYTES
        return [self.jobs.pop() for _ in range(count)][::-1]

    def send(self) -> None:
        try:
            self.unsent = self.unsent[os.write(self.job_writer, self.unsent) :]
            self.heard_at = monotonic()  # it cannot begin a job before it has all of it
        except BlockingIOError:
            pass
        except BrokenPipeError:
            self.unsent = b""

    def receive(self) -> list[Done] | None:
        """The jobs that have ended; None if the worker is gone."""
        pieces = [self.unread, os.read(self.result_reader, PIPE_BYTES)]
        if not pieces[1]:
            return None
        while len(pieces[-1]) >= PIPE_BYTES and _wait_to_read(self.result_reader, SECONDS_TO_WAIT_FOR_MORE):
            pieces.append(os.read(self.result_reader, PIPE_BYTES))
        self.unread, ended = b"".join(pieces), []
        was_quick, self.heard_at = monotonic() - self.heard_at < QUICK_SECONDS, monotonic()
        while (message := self._next_message()) is not None:
            if isinstance(message, dict):
                self.rows.append(message)
                self.room = JOBS_AHEAD if was_quick else 1
            elif isinstance(message, list):
                assert self._on_read
                self._on_read(dict(message))
            else:
                digests, notes, self.retiring = message
                ended.append(Done(self.jobs.popleft(), self.rows, digests, notes=notes))
                self.rows = []
        return ended

    def _next_message(self) -> Any:
        """Take a message from what has been read. Return None if no whole one is there yet."""
        end = LENGTH_BYTES + int.from_bytes(self.unread[:LENGTH_BYTES], "little")
        if len(self.unread) < end:
            return None
        message, self.unread = pickle.loads(self.unread[LENGTH_BYTES:end]), self.unread[end:]
        return message

    def is_stuck(self, now: float) -> bool:
        return bool(self.jobs) and self.jobs[0].is_stuck_after(now - self.heard_at)

    def end(self) -> int:
        """Returns how it ended, as `os.waitstatus_to_exitcode` says it."""
        os.kill(self.pid, signal.SIGKILL)
        self.close()
        return os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])

    def close(self) -> None:
        self._close_parents_ends()
        os.close(self._ticket_reader)

    def _close_parents_ends(self) -> None:
        os.close(self._ticket_writer)
        os.close(self.job_writer)
        os.close(self.result_reader)


def _wait_to_read(pipe: int, seconds: float | None = None) -> bool:
    poller = select.poll()
    poller.register(pipe, select.POLLIN)
    return bool(poller.poll(None if seconds is None else 1000 * seconds))


def _make_room_for(processes: int) -> int:
    """Raise the limit on open files if the workers' pipes need that, and return how many workers it allows."""
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = PIPE_ENDS_FOR_A_WORKER * processes + OTHER_OPEN_FILES
    if 0 <= allowed < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(wanted, most) if most >= 0 else wanted, most))
        allowed = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
        return max(1, (allowed - OTHER_OPEN_FILES) // PIPE_ENDS_FOR_A_WORKER)
    return processes


def _spawn(arguments: tuple[int, int, int, bool, int]) -> int:
    """Start a worker in a new interpreter, which is slower than a fork, and return its process id."""
    for pipe in arguments[:3]:
        os.set_inheritable(pipe, True)
    command = [sys.executable, "-c", _PROGRAM.format(arguments=arguments), *map(str, sys.path)]
    # Ctrl-C is for the parent, which then ends the workers.
    return os.posix_spawn(
        sys.executable, command, os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)], setsigmask=[signal.SIGINT]
    )


def run_locally(
    work: Iterable[Job | Done], processes: int, watcher: Watcher | None = None
) -> Generator[Done, None, None]:
    """Run the jobs in worker processes and yield their results. Jobs that are already done are yielded as they are."""
    source, returned = iter(work), deque[Job]()
    workers: list[_Worker] = []
    processes = _make_room_for(processes)
    try:
        while True:
            while len(workers) < processes or any(len(worker.jobs) < worker.room for worker in workers):
                job = returned.popleft() if returned else next(source, None)
                if job is None:
                    if sum(bool(worker.jobs) for worker in workers) < processes:
                        returned += (one for worker in workers if len(worker.jobs) > 1 for one in worker.take_back())
                    if returned:
                        continue
                    break
                if isinstance(job, Done):
                    yield job
                    continue
                if len(workers) < processes and all(worker.jobs for worker in workers):
                    workers.append(_Worker(workers, watcher.saw if watcher else None))
                min(workers, key=lambda worker: (len(worker.jobs) >= worker.room, len(worker.jobs))).give(job)
            if not any(worker.jobs for worker in workers):
                return
            yield from _listen(workers, returned)
            if watcher and any(worker.jobs for worker in workers):
                watcher.look()
    finally:
        for worker in workers:  # so that the system clears them away side by side
            os.kill(worker.pid, signal.SIGKILL)
        for worker in workers:
            worker.end()


def _listen(workers: list[_Worker], returned: deque[Job]) -> list[Done]:
    """Wait briefly for the workers, and return the jobs that have ended.

    They are returned together, after every worker has been looked at. The caller may take long over a result, and that
    time must not make a worker seem stuck.
    """
    if all(len(worker.jobs) >= JOBS_TO_DOZE_ON and not worker.unsent for worker in workers):
        sleep(SECONDS_TO_DOZE)
    poller = select.poll()
    for worker in workers:
        poller.register(worker.result_reader, select.POLLIN)
        if worker.unsent:
            poller.register(worker.job_writer, select.POLLOUT)
    # Stuck workers are judged by the time before the poll. Any that had answered by then is reported as ready.
    asked_at, done = monotonic(), list[Done]()
    ready = dict(poller.poll(1000 * LONGEST_WAIT_SECONDS))
    for worker in list(workers):
        if worker.job_writer in ready:
            worker.send()
        ended = worker.receive() if worker.result_reader in ready else []
        stuck = ended is not None and worker.is_stuck(asked_at)
        done += ended or ()
        if ended is None or stuck or worker.retiring:
            workers.remove(worker)
            status = worker.end()
            lost = [worker.jobs.popleft()] if worker.jobs and not worker.retiring else []
            returned += worker.jobs
            done += [Done(job, [*worker.rows, _last_row(job, len(worker.rows), stuck, status)], {}) for job in lost]
    return done


def _last_row(job: Job, index: int, stuck: bool, status: int) -> Row:
    if stuck:
        return stuck_row(job, index)
    return lost_row(job, index, f"the worker died ({f'signal {-status}' if status < 0 else f'exit code {status}'})")


def _drawn_jobs(sent: BinaryIO, ticket_reader: int) -> Iterator[Job]:
    """Yield the job of each ticket that this worker draws, until the parent is gone."""
    loaded, request = 0, None
    while True:
        try:
            ticket = os.read(ticket_reader, TICKET_BYTES)
        except BlockingIOError:
            _wait_to_read(ticket_reader)
            continue
        if not ticket:
            return
        while loaded <= int.from_bytes(ticket, "little"):  # all but the last were taken back
            path, new_request, *others = pickle.load(sent)
            loaded, request = loaded + 1, new_request or request
        assert request
        yield Job(path, request, *others)


def _holds_too_much(limit: int | None) -> bool:
    most = MOST_BYTES_KEPT if limit is None else min(MOST_BYTES_KEPT, limit // 2)
    # The peak is much cheaper to ask for, and mostly settles it.
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 > most and resident_bytes() > most


def _serve(job_reader: int, ticket_reader: int, result_writer: int, reports_reads: bool, parent: int) -> None:
    """Run jobs. The messages are a dict for each row, a list for each file that is read, and a tuple at the end."""

    def leave_if_orphaned(*_: object) -> None:
        if os.getppid() != parent:
            os._exit(0)

    def send(message: Any) -> None:
        data = pickle.dumps(message)
        results.write(len(data).to_bytes(LENGTH_BYTES, "little") + data)
        results.flush()

    os.dup2(2, 1)  # a plugin that prints must not spoil the report
    with open(job_reader, "rb") as jobs, open(result_writer, "wb") as results:
        for job in _drawn_jobs(jobs, ticket_reader):
            digests: dict[str, str] = {}
            notes, on_read = notes_of(job), (lambda read: send(list(read.items()))) if reports_reads else None
            disk = RecordingDisk(digests, on_read=on_read) if notes else LOCAL_DISK
            for row in rows_of(job, Budget(job.request.limits, leave_if_orphaned), disk, notes):
                send(row)
            retiring = _holds_too_much(job.request.limits.memory_bytes)
            send((digests, notes.written if notes else {}, retiring))
            if retiring:
                return
