"""A Dask cluster as an executor."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import contextmanager, suppress
from typing import Any

from auctions.foundation.errors import InputError

#: How long to wait for the scheduler, and then for its first worker.
PATIENCE_SECONDS = 20
#: How long to wait for a new worker after the last one has gone.
NO_WORKER_SECONDS = 60
_POLL_SECONDS = 1


class ClusterLostError(BrokenExecutor):
    """The scheduler or all its workers went away during a run."""


class _Cluster(Executor):
    """Dask's own executor would wait for ever on a cluster that has no workers left."""

    def __init__(self, client: Any, tell: Callable[[str], None]) -> None:
        self._client, self._tell = client, tell

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **options: Any) -> Any:
        with self._in_touch():
            return _Task(self, self._client.submit(function, *arguments, pure=False, **options))

    def wait_for(self, task: Any) -> Any:
        from distributed import KilledWorker

        empty_since = None
        with self._in_touch():
            while not task.done():
                with suppress(TimeoutError):
                    task.exception(timeout=_POLL_SECONDS)
                if task.done() or self._client.nthreads(callback_timeout=PATIENCE_SECONDS):
                    empty_since = None
                elif empty_since is None:
                    empty_since = time.monotonic()
                    self._tell(f"No Dask worker is left. Waiting {NO_WORKER_SECONDS} s for one.")
                elif time.monotonic() - empty_since > NO_WORKER_SECONDS:
                    raise ClusterLostError("no Dask worker is left; start some, and run it again")
            try:
                return task.result()
            except KilledWorker:
                raise ClusterLostError(
                    "one Dask worker after another was killed; see if they run out of memory"
                ) from None

    @contextmanager
    def _in_touch(self) -> Iterator[None]:
        """Dask has many errors for a scheduler that is gone, and they differ by version."""
        try:
            yield
        except Exception as error:
            lost = isinstance(error, CancelledError | OSError) or self._client.status != "running"
            if not lost:
                raise
            raise ClusterLostError(
                "lost touch with the Dask scheduler; start it, and run this again"
            ) from None


class _Task(Future[Any]):
    """As much of a future as we use. Dask drops a task that nobody refers to."""

    def __init__(self, cluster: _Cluster, task: Any) -> None:
        super().__init__()
        self._cluster, self._task = cluster, task

    def result(self, timeout: float | None = None) -> Any:
        return self._cluster.wait_for(self._task)


@contextmanager
def _quiet(logger: logging.Logger) -> Iterator[None]:
    """Dask logs tracebacks for the failures that we explain in a line."""
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def dask_executor(address: str, tell: Callable[[str], None]) -> Iterator[tuple[Executor, int]]:
    """The cluster, and how many tasks it runs at once. Dask runs a lost worker's tasks again.

    ``tell`` is given a note when the run has to wait for workers.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask; install it with pip install '.[dask]'", "scheduler"
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("give the scheduler's address, such as tcp://host:8786", "scheduler")
    try:
        client: Any = Client(address, timeout=PATIENCE_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({error}); start one with "
            "`dask scheduler`, and give the address that it prints",
            "scheduler",
        ) from None
    with _quiet(logging.getLogger("distributed.client")):
        try:
            _check_machines(client, address)
            yield _Cluster(client, tell), sum(client.nthreads().values())
        finally:
            with suppress(Exception):  # a scheduler that goes away at the end costs no result
                client.close(timeout=_POLL_SECONDS)


def _check_machines(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
    except TimeoutError:
        raise InputError(
            f"the scheduler has no workers; start some with `dask worker {address}`", "scheduler"
        ) from None
    names = ["prophet-auctions", "auctions"]  # Dask goes by the one or the other, by version
    found = client.get_versions(packages=names)
    for name, machine in {"the scheduler": found["scheduler"], **found["workers"]}.items():
        if not any(map(machine["packages"].get, names)):
            raise InputError(f"{name} lacks prophet-auctions; install it there", "scheduler")
