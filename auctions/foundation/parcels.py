"""Work for another process, whose random draws must be those that this one would make."""

import itertools
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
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


def in_order(
    calls: Iterable[Callable[[], Result]], executor: Executor, workers: int, cancel: bool
) -> Iterator[Result]:
    """The results of the calls, of which a few for each worker are under way at a time.

    With ``cancel``, calls that still wait after an error are withdrawn. `local_workers` stops its
    processes instead, and cannot do so once calls have been withdrawn.
    """
    calls = iter(calls)
    pending: deque[Future[Result]] = deque()
    try:
        while True:
            for call in itertools.islice(calls, 4 * workers - len(pending)):
                pending.append(executor.submit(call))
            if not pending:
                return
            yield pending[0].result()
            pending.popleft()
    finally:
        if cancel:
            for future in pending:
                future.cancel()
