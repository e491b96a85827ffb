"""Running a long series of tasks here, on local workers or on a cluster, with results in order."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from typing import Any

from auctions.foundation.cluster import dask_executor
from auctions.foundation.workers import local_workers

#: Workers that are killed this often over one task are not started again.
ATTEMPTS = 4
#: Each thread holds a task's memory, so there are few even on a large machine.
MOST_THREADS = 4


@dataclass(frozen=True)
class Task:
    """It must give the same result if it is run again."""

    run: Callable[[], Any]
    #: Whether it can be sent to another process.
    is_portable: bool = True
    #: Whether it is safe on a thread, and spends its time outside the interpreter.
    suits_threads: bool = False


def _tell(note: str) -> None:
    print(f"Note: {note}", file=sys.stderr)


class Runner(ExitStack):
    """Where tasks run. With neither ``workers`` nor a ``scheduler``, that is in this process."""

    def __init__(self, workers: int | None, scheduler: str | None) -> None:
        super().__init__()
        self._threads: Executor | None = None
        self._pool: Executor | None = None
        self._is_local = scheduler is None
        #: How many tasks run at once.
        self.width = workers or min(os.cpu_count() or 1, MOST_THREADS)
        if scheduler is not None:
            self._pool, self.width = self.enter_context(dask_executor(scheduler, _tell))
        elif workers is None:
            self._threads = self.enter_context(ThreadPoolExecutor(self.width))
        self.has_workers = scheduler is not None or (workers or 1) > 1

    def results(self, tasks: Iterable[Task]) -> Iterator[Any]:
        """Tasks are drawn only a little ahead of their results, so they may hold much data."""
        tasks = iter(tasks)
        pending: deque[tuple[Task, Future[Any] | None]] = deque()
        while True:
            ahead = islice(tasks, self.width + 1 - len(pending))
            pending.extend((task, self._start(task)) for task in ahead)
            if not pending:
                return
            yield self._first_result(pending)

    def _first_result(self, pending: deque[tuple[Task, Future[Any] | None]]) -> Any:
        """One killed process breaks a local pool, with all its tasks. Dask mends itself."""
        attempts = 1
        while True:
            task, future = pending[0]
            try:
                result = task.run() if future is None else future.result()
            except BrokenExecutor:
                if not self._is_local or attempts == ATTEMPTS:
                    raise
                attempts, self._pool = attempts + 1, None
                for index in range(len(pending)):
                    pending[index] = pending[index][0], self._start(pending[index][0])
            else:
                pending.popleft()
                return result

    def _start(self, task: Task) -> Future[Any] | None:
        """None for a task that is to run here, when its turn comes."""
        if self._threads is not None and task.suits_threads:
            return self._threads.submit(task.run)
        if not (self.has_workers and task.is_portable):
            return None
        if self._pool is None:
            self._pool = self.enter_context(local_workers(self.width))
        try:
            return self._pool.submit(task.run)
        except BrokenExecutor as error:
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed
