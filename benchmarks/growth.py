"""How the time of one auction grows with ten times the bidders. The target is about 15×.

The row of `balanced` understates its growth: it is timed on two trials, beside which a run's fixed
costs are large at 100 bidders.
"""

import warnings
from collections.abc import Callable, Iterator
from itertools import count, pairwise

import numpy as np

import auctions as au
from auctions.simulation.tally import block_size
from benchmarks.markets import (
    BUYERS,
    EXPLICIT,
    GRAPHIC,
    ITEM,
    LAMINAR,
    MARKETS,
    MATCHING,
    PARTITION,
    TRANSVERSAL,
    UNIFORM,
)
from benchmarks.timing import duration, fastest

HEADER = ("market", "mechanism", "bidders", "time at the largest", "growth for each tenfold")
#: The market, the mechanism, and the most bidders as a power of ten.
CASES: list[tuple[str, au.Mechanism, int]] = [
    (UNIFORM, au.VCG(), 5),
    (UNIFORM, au.OPM("rehearsal"), 5),
    (UNIFORM, au.OPM("sample-threshold"), 5),
    (PARTITION, au.VCG(), 5),
    (PARTITION, au.OPM("partition"), 5),
    (LAMINAR, au.VCG(), 5),
    (LAMINAR, au.OPM("laminar"), 5),
    (GRAPHIC, au.VCG(), 5),
    (GRAPHIC, au.OPM("graphic"), 5),
    (GRAPHIC, au.SPM("free-order"), 5),
    (GRAPHIC, au.OPM("iid-matroid"), 3),
    (GRAPHIC, au.SPM("myerson-quantiles"), 4),
    (GRAPHIC, au.OPM("sample-exchange"), 4),
    (GRAPHIC, au.OPM(au.Balanced(draws=64)), 3),
    (UNIFORM, au.OPM("optimal-stopping"), 4),
    (UNIFORM, au.OPM("magician"), 4),
    (TRANSVERSAL, au.VCG(), 4),
    (TRANSVERSAL, au.Prophet("transversal"), 4),
    (MATCHING, au.VCG(), 5),
    (MATCHING, au.OPM("matching"), 5),
    (MATCHING, au.OPM("matching-greedy"), 5),
    (MATCHING, au.OPM("vertex-prices"), 5),
    (BUYERS, au.OPM("matching"), 4),
    (ITEM, au.OPM("rank-one"), 4),
    (ITEM, au.OPM("half-mean"), 4),
    (ITEM, au.OPM("median"), 4),
    (EXPLICIT, au.VCG(), 4),
]


def timed_run(market: au.Market, mechanism: au.Mechanism) -> tuple[Callable[[], None], int]:
    """A run and its trials: a whole block or more, and long enough to outweigh setting up."""
    slow = isinstance(getattr(mechanism, "rule", None), au.Balanced)
    trials = 2 if slow else block_size(market)
    seeds = count()  # new seeds, since a rule may remember the prices that it has met

    def run() -> None:
        au.simulate(market, mechanism, trials=trials, seed=next(seeds))

    # A slow rule keeps to two trials, so that all its sizes are timed alike.
    while not slow and (seconds := fastest(run, repeats=1)[0]) < 0.25:
        trials *= max(2, min(int(0.4 / seconds), 50))
    return run, trials


def rows() -> Iterator[list[str]]:
    warnings.simplefilter("ignore", au.HeavyTailWarning)  # two trials show no tail
    for name, mechanism, most in CASES:
        sizes = [10**power for power in range(2, most + 1)]
        markets = [au.Market(MARKETS[name](n), au.Uniform()) for n in sizes]
        runs, trials = zip(*(timed_run(market, mechanism) for market in markets), strict=True)
        times = np.divide(fastest(*runs, repeats=3), trials)
        growth = ", ".join(f"{b / a:.0f}×" for a, b in pairwise(times))
        yield [name, mechanism.describe(), f"100 to {sizes[-1]:,}", duration(times[-1]), growth]
