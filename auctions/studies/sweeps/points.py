"""Running the points of a sweep: each by itself on a worker, or one at a time on all of them."""

import itertools
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from auctions.foundation.errors import BadInputError, HeavyTailWarning, InputError, PrecisionWarning
from auctions.foundation.pace import Pace, within
from auctions.foundation.parcels import Parcel, in_order
from auctions.foundation.validation import whole
from auctions.foundation.workers import local_workers
from auctions.scenario import Scenario, load_scenario
from auctions.simulation.precision import MOST_TRIALS
from auctions.simulation.tally import block_size
from auctions.studies.sweeps.checkpoint import fingerprint
from auctions.studies.sweeps.grid import Grid
from auctions.studies.sweeps.record import describe

#: A point with no more blocks of trials than this gains little from being shared out.
FEW_BLOCKS = 64
#: With this many points for each worker, none need be shared out to keep all workers busy.
PLENTY = 8


@dataclass(frozen=True)
class Point:
    """One point of the grid, and how to run it."""

    settings: Mapping[str, Any]
    #: The `fingerprint` of all that settles its numbers.
    key: str
    notes: Sequence[str]
    #: Its scenario, which is loaded again only when its turn is near.
    load: Callable[[], Scenario]
    #: Those of `simulate`, or None for exact values.
    options: Mapping[str, Any] | None
    #: The most workers that it can keep busy.
    blocks: float

    @classmethod
    def checked(
        cls, grid: Grid, settings: Mapping[str, Any], folder: Path, method: Mapping[str, Any]
    ) -> "Point":
        """``method`` has the sweep's ``trials``, ``precision`` and ``exact``."""

        def load() -> tuple[Scenario, str]:
            with at_point(settings):
                tables = grid.tables_at(settings)
                return load_scenario(tables, folder=folder), fingerprint(tables, folder, method)

        def load_again() -> Scenario:
            again, new_key = load()
            with at_point(settings):
                if new_key != key:
                    raise InputError("a data file has changed since the sweep began", "file")
            return again

        scenario, key = load()
        if method["exact"]:
            return cls(settings, key, scenario.notes, load_again, None, 1)
        cap = scenario.trials if "trials" in settings else method["trials"]
        most = whole("trials", cap or (MOST_TRIALS if method["precision"] else scenario.trials), 2)
        options = {"trials": cap, "precision": method["precision"]}
        blocks = most / block_size(scenario.market)
        return cls(settings, key, scenario.notes, load_again, options, blocks)


def results_of(
    points: Sequence[Point], workers: int, executor: Executor | None
) -> Generator[dict[str, Any], None, None]:
    """In the points' order, and the same wherever they run."""
    has_workers = executor is not None or workers > 1
    has_plenty = len(points) >= PLENTY * workers
    groups = itertools.groupby(points, lambda point: has_plenty or point.blocks <= FEW_BLOCKS)
    for may_go_whole, group in groups:
        neighbours = list(group)
        busy_if_shared = min(workers, max(point.blocks for point in neighbours))
        if has_workers and may_go_whole and len(neighbours) >= max(busy_if_shared, 2):
            own = executor is None
            with local_workers(workers) if executor is None else nullcontext(executor) as pool:
                yield from in_order(map(_packed, neighbours), pool, workers, cancel=not own)
        else:
            for point in neighbours:
                where = {"workers": workers, "executor": executor}
                yield _run(point.settings, point.load(), point.options, **where)


def _packed(point: Point) -> Callable[[], dict[str, Any]]:
    return partial(_run_packed, Parcel.of((point.settings, point.load(), point.options)))


def _run_packed(parcel: Parcel) -> dict[str, Any]:
    with within(Pace(1)):  # the sweep's own process says how long it will take
        return _run(*parcel.opened())


def _run(
    settings: Mapping[str, Any], scenario: Scenario, options: Mapping[str, Any] | None, **where: Any
) -> dict[str, Any]:
    with at_point(settings):
        if options is None:
            return scenario.evaluate_exactly().to_dict()
        return scenario.simulate(**options, **where).to_dict()


@contextmanager
def at_point(settings: Mapping[str, Any]) -> Iterator[None]:
    """Name the point in any error."""
    try:
        with without_warnings():
            yield
    except BadInputError as error:
        raise InputError(f"at {describe(settings)}: {error}", error.field) from None


@contextmanager
def without_warnings() -> Iterator[None]:
    """A point's warnings go into its result."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HeavyTailWarning)
        warnings.simplefilter("ignore", PrecisionWarning)
        yield
