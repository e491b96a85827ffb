"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from auctions.errors import InputError

#: How long to wait for the scheduler, and then for its first worker.
PATIENCE_SECONDS = 20


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """The cluster, and how many tasks it runs at once. Dask runs a lost worker's tasks again."""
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
    with client:
        try:
            client.wait_for_workers(1, timeout=PATIENCE_SECONDS)
        except TimeoutError:
            raise InputError(
                f"the scheduler has no workers; start some with `dask worker {address}`",
                "scheduler",
            ) from None
        names = ["prophet-auctions", "auctions"]  # Dask goes by the one or the other, by version
        found = client.get_versions(packages=names)
        for name, machine in {"the scheduler": found["scheduler"], **found["workers"]}.items():
            if not any(map(machine["packages"].get, names)):
                raise InputError(f"{name} lacks prophet-auctions; install it there", "scheduler")
        yield client.get_executor(pure=False), sum(client.nthreads().values())
