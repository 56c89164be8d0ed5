"""Where batches are evaluated: in this process, on local cores, or on a Dask cluster. Results come in order."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from typing import Any

from ...errors import AngError
from .table import Row
from .work import Done, Job, process

Batch = list[Row]
Results = Generator[tuple[Batch, Done], None, None]

_BATCHES_A_WORKER = 3  # in flight; this bounds the memory
_CONNECTION_SECONDS = 10
_SECONDS_BETWEEN_LOOKS = 1
_RESUME_HINT = "with -o, the same command goes on from the last row that was written"


def _in_order(
    batches: Iterable[Batch], submit: Callable[[Batch], Any], workers: Callable[[], int]
) -> Iterator[tuple[Batch, Done]]:
    pending: deque[tuple[Batch, Any]] = deque()
    for batch in batches:
        pending.append((batch, submit(batch)))
        room = _BATCHES_A_WORKER * max(workers(), 1)
        while pending and (len(pending) >= room or pending[0][1].done()):
            first, future = pending.popleft()
            yield first, future.result()
    for batch, future in pending:
        yield batch, future.result()


def here(job: Job, batches: Iterable[Batch]) -> Results:
    for batch in batches:
        yield batch, process(job, batch)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to the scan, and ends with it even if that is killed."""

    def wait() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


def on_cores(job: Job, batches: Iterable[Batch], count: int) -> Results:
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    with ProcessPoolExecutor(count, context, _follow_parent) as pool:
        try:
            yield from _in_order(batches, lambda batch: pool.submit(process, job, batch), lambda: count)
        except BrokenProcessPool:
            raise AngError("a worker process was killed, perhaps for lack of memory", hint=_RESUME_HINT) from None
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise


def on_cluster(job: Job, batches: Iterable[Batch], address: str) -> Results:
    """Dask gives the batches of a worker that dies to another."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise AngError("--scheduler needs Dask", hint="install it with: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise AngError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client, _watching_workers(client, address):
        try:
            yield from _in_order(
                batches, lambda batch: client.submit(_Task(job, batch).run, pure=False), lambda: len(client.nthreads())
            )
        except AngError:
            raise
        except (KilledWorker, CancelledError, OSError, RuntimeError, ImportError) as error:
            hint = f"every worker needs angdsl installed; {_RESUME_HINT}"
            raise AngError(f"the cluster at {address} failed: {type(error).__name__}: {error}", hint=hint) from None


@contextmanager
def _watching_workers(client: Any, address: str) -> Iterator[None]:
    """Says so whenever the cluster has no worker. The scan then waits, since a batch system may yet send one."""
    ended = threading.Event()

    def watch() -> None:
        last = None
        with suppress(Exception):  # the scan itself reports a cluster that fails
            while not ended.is_set():
                now = len(client.nthreads())
                if not now and last is None:
                    print(f"waiting for a worker to join {address}", file=sys.stderr)
                elif not now and last:
                    lost = f"warning: {address} has lost all its workers; waiting for a new one to join"
                    print(f"{lost}\n    hint: Ctrl-C stops the scan; {_RESUME_HINT}", file=sys.stderr)
                elif now and last == 0:
                    print(f"a worker has joined {address}", file=sys.stderr)
                last = now
                ended.wait(_SECONDS_BETWEEN_LOOKS)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


class _Task:
    """Hides the rows from Dask, which would search every cell of a list for keys of other tasks."""

    def __init__(self, job: Job, batch: Batch) -> None:
        self.job = job
        self.batch = batch

    def run(self) -> Done:
        return process(self.job, self.batch)
