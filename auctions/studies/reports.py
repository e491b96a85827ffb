"""Any result as one HTML file."""

from typing import Any

from auctions.errors import InputError
from auctions.files import FilePath, file_type, write_atomically
from auctions.logs import ReserveComparison
from auctions.reporting import pages
from auctions.reporting.html import Recipe
from auctions.reporting.trace import trace_page
from auctions.scenario import Scenario
from auctions.scenario.write import as_toml
from auctions.simulation import SimulationResult
from auctions.studies.sweeps import SweepResult
from auctions.tracing import Trace


def save_report(
    result: SimulationResult | ReserveComparison | SweepResult | Trace,
    path: FilePath,
    *,
    scenario: Scenario | None = None,
    command: str | None = None,
    baseline: str | None = None,
    per_bidder: bool = False,
) -> None:
    """Write a page that works offline: the finding, charts, tables, and how to reproduce it.

    The ``scenario`` and the ``command`` or code that gave the result are shown at its end.
    ``baseline`` and ``per_bidder`` add tables to a simulation's.
    """
    file_type(path, (".html", ".htm"))
    tables: dict[str, Any] = {} if scenario is None else dict(scenario.tables)

    def recipe(seed: int | None, **settings: Any) -> Recipe:
        ran = {name: value for name, value in settings.items() if value is not None}
        ran |= {} if seed is None else {"seed": seed}
        return Recipe(seed, command, as_toml(tables | ran) if tables else None)

    if isinstance(result, SimulationResult):
        made = recipe(result.seed, trials=result.trials, order=result.to_dict()["order"])
        notes = [] if scenario is None else list(scenario.notes)
        html = pages.simulation_page(result, made, notes, baseline=baseline, per_bidder=per_bidder)
    elif isinstance(result, ReserveComparison):
        html = pages.reserves_page(result, recipe(result.seed))
    elif isinstance(result, SweepResult):
        tables, first = dict(result.scenario), result.points[0].result
        counts = {point.result["trials"] for point in result.points}
        seed = None if "seed" in result.fields else first["seed"]
        html = pages.sweep_page(
            result, recipe(seed, trials=counts.pop() if len(counts) == 1 else None)
        )
    elif isinstance(result, Trace):
        html = trace_page(result, recipe(result.seed))
    else:
        raise InputError("give the result of simulate, compare_reserves, sweep or trace", "result")
    write_atomically(path, html.encode(errors="backslashreplace"))
