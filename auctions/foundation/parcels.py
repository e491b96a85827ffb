"""Work for another process, whose random draws must be those that this one would make."""

import itertools
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from typing import Any, TypeVar

from auctions.foundation.errors import InputError
from auctions.foundation.version import VERSION

Result = TypeVar("Result")


@dataclass(frozen=True)
class Parcel:
    """An object as bytes, in which a user's own code can travel."""

    versions: str
    packed: bytes

    @classmethod
    def of(cls, contents: object) -> "Parcel":
        import cloudpickle

        return cls(_versions(), cloudpickle.dumps(contents))

    def opened(self) -> Any:
        if self.versions != _versions():
            raise InputError(
                f"a worker has {_versions()}, but this machine has {self.versions}; install the "
                "same on all, so that they draw the same numbers",
                "executor",
            )
        return pickle.loads(self.packed)


@cache
def _versions() -> str:
    """Of all that a random stream depends on."""
    return f"version {VERSION}, NumPy {version('numpy')}, SciPy {version('scipy')}"


def results_of(
    calls: Iterable[Callable[[], Result]],
    executor: Executor,
    workers: int,
    cancel: bool,
    in_order: bool = True,
) -> Iterator[Result]:
    """A few calls for each worker are under way at a time.

    Unless ``in_order``, results come as they are ready. An error waits for all earlier calls.
    With ``cancel``, calls that still wait after an error are withdrawn. `local_workers` stops its
    processes instead, and cannot do so once calls have been withdrawn.
    """
    calls = iter(calls)
    pending: list[Future[Result]] = []
    try:
        while True:
            for call in itertools.islice(calls, 4 * workers - len(pending)):
                pending.append(executor.submit(call))
            if not pending:
                return
            future = pending[0] if in_order else _first_ready(pending)
            yield future.result()
            pending.remove(future)
    finally:
        if cancel:
            for future in pending:
                future.cancel()


def _first_ready(pending: list[Future[Result]]) -> Future[Result]:
    while True:
        running = [future for future in pending if not future.done()]
        for future in pending:
            if future.done() and (future is pending[0] or future.exception() is None):
                return future
        wait(running, return_when=FIRST_COMPLETED)
