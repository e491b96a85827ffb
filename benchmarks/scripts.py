"""`simulate`, with both optimal benchmarks, against scripts written for one case. Times are per
auction. Each script's answer is checked against the simulation's."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment

import auctions as au
from benchmarks.timing import at_least, at_most, duration, fastest

HEADER = ("job", "baseline", "ours", "theirs", "ratio", "target", "met")
K15 = list(itertools.combinations(range(15), 2))
CUBIC = [(i, (i + step) % 20) for i in range(20) for step in (0, 1, 7)]
LEFT, RIGHT = np.array(CUBIC).T


def generator() -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(0))  # NumPy's fastest, which `simulate` uses too


def second_price(trials: int) -> float:
    rng, total, block = generator(), 0.0, 10_000  # blocks that fit the cache
    for _ in range(trials // block):
        values = rng.random((block, 10))
        values.sort(axis=1)
        total += np.maximum(values[:, -2], 0.5) @ (values[:, -1] >= 0.5)
    return total / trials


def gametheory(trials: int) -> float:
    from gametheory_mcp.auctions.seller import simulate

    priors = [{"family": "uniform", "params": {"low": 0, "high": 1}}] * 10
    return simulate(
        auction_format="second_price_vickrey",
        bidder_priors=priors,
        reserve_price=0.5,
        n_simulations=trials,
    )["mean_revenue"]


def draw_only(trials: int) -> None:
    rng, numbers = generator(), np.empty((250, 300))
    for _ in range(trials // 250):
        rng.standard_exponential(out=numbers)


def spanning_trees(trials: int) -> float:
    graph, total = nx.Graph(K15), 0.0
    edges = [data for _, _, data in graph.edges(data=True)]
    for row in generator().random((trials, len(K15))).tolist():
        for data, weight in zip(edges, row, strict=True):
            data["weight"] = weight
        total += sum(data["weight"] for _, _, data in nx.maximum_spanning_edges(graph))
    return total / trials


def best(table: np.ndarray) -> float:
    return table[linear_sum_assignment(table, maximize=True)].sum()


def vcg_by_solving_again(trials: int) -> float:
    table, revenue = np.zeros((20, 20)), 0.0
    for row in generator().random((trials, len(CUBIC))):
        table[LEFT, RIGHT] = row
        rows, columns = linear_sum_assignment(table, maximize=True)
        welfare = table[rows, columns].sum()
        for u, v in zip(rows.tolist(), columns.tolist(), strict=True):
            if value := table[u, v]:
                table[u, v] = 0
                revenue += best(table) - (welfare - value)
                table[u, v] = value
    return revenue / trials


def matching_prices(trials: int) -> None:
    rng, tables = generator(), np.zeros((9, 20, 20))
    for _ in range(trials):
        tables[:, LEFT, RIGHT] = rng.random((9, len(CUBIC)))
        for edge in np.flatnonzero(rng.random(len(CUBIC)) < 1 / 3).tolist():
            table, (u, v) = tables[edge % 9].copy(), CUBIC[edge]
            table[u, v] = 0
            without_edge = best(table)
            table[u] = table[:, v] = 0
            max(without_edge - best(table), 0)


def race(
    ours: Callable[..., au.SimulationResult],
    theirs: Callable[[int], float | None],
    trials: tuple[int, int],
    measure: str = "revenue",
) -> tuple[float, float]:
    if (answer := theirs(trials[1])) is not None:
        found = getattr(ours(trials=trials[0]).mechanisms[0], measure)
        assert abs(answer - found.mean) < 5 * found.stderr * (1 + trials[0] / trials[1]) ** 0.5
    own, other = fastest(lambda: ours(trials=trials[0]), lambda: theirs(trials[1]))
    return own / trials[0], other / trials[1]


def job(environment: au.Environment, mechanism: au.Mechanism, **options: object) -> partial:
    prior = options.pop("prior", au.Uniform(0, 1))
    return partial(au.simulate, au.Market(environment, prior), mechanism, **options)


SECOND_PRICE = job(au.UniformMatroid(10, 1), au.VCG(reserve=au.FixedReserve(0.5)))
REHEARSAL = job(
    au.UniformMatroid(100, 10),
    au.OPM(au.Rehearsal(), reserve=au.SampleReserve()),
    prior=au.Exponential(1),
    order="increasing",
)
FORESTS = job(au.GraphicMatroid(K15), au.VCG())
ASSIGNMENTS = job(au.BipartiteMatching(CUBIC), au.VCG())
MATCHING = job(au.BipartiteMatching(CUBIC), au.OPM(au.Matching()))
SWEEP = partial(
    au.sweep,
    {
        "environment": {"kind": "uniform", "k": 2},
        "bidders": [{"count": 3, "distribution": {"kind": "uniform"}}],
        "mechanisms": [{"kind": "vcg", "reserve": {"kind": "fixed", "price": 0}}, {"kind": "opm"}],
    },
    {"bidders": range(3, 13), "reserve": np.linspace(0, 0.95, 20).tolist()},
)


def rows() -> Iterator[list[str]]:
    def row(
        name: str, baseline: str, times: tuple[float, float], target: float, faster: bool
    ) -> list[str]:
        own, other = times
        verdict = at_least(other / own, target) if faster else at_most(own / other, target)
        return [name, baseline, duration(own), duration(other), *verdict]

    name, many = "Second price with a reserve, 10 U[0,1] bidders", (2_000_000, 2_000_000)
    yield row(
        name, "NumPy: draw, sort, average", race(SECOND_PRICE, second_price, many), 1.5, False
    )
    if find_spec("gametheory_mcp"):
        yield row(name, "gametheory-mcp", race(SECOND_PRICE, gametheory, many), 1, True)
    name = "Rehearsal, lazy sample reserves, 100 exponential bidders, k = 10, increasing order"
    yield row(
        name, "drawing the 300 numbers", race(REHEARSAL, draw_only, (100_000, 100_000)), 2, False
    )
    times = race(FORESTS, spanning_trees, (100_000, 2000), "welfare")
    yield row("VCG with payments on K15", "NetworkX's spanning tree, no payments", times, 25, True)
    times = race(ASSIGNMENTS, vcg_by_solving_again, (30_000, 1000))
    name = "VCG with payments, 20×20 matching of degree 3"
    yield row(name, "SciPy's solver, again per winner", times, 20, True)
    name = "`matching` on that graph"
    times = race(MATCHING, matching_prices, (10_000, 600))
    yield row(name, "the same solver, twice per edge that gets an offer", times, 20, True)
    two, one = fastest(*(partial(FORESTS, trials=10**6, workers=w) for w in (2, 1)), repeats=3)
    yield row("Two workers, VCG on K15", "one worker", (two / 10**6, one / 10**6), 1.7, True)
    for trials in (20_000, 100_000):
        two, one = fastest(*(partial(SWEEP, trials=trials, workers=w) for w in (2, 1)), repeats=3)
        name = f"Two workers, a sweep of 200 points of {trials:,} trials: for each point"
        yield row(name, "one worker", (two / 200, one / 200), 1.7, True)
