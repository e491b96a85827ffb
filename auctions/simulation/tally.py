"""One block of trials: draw, run every mechanism, and sum up what happened."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from auctions.draws import Draws, Order, RandomDraws
from auctions.market import Market
from auctions.mechanisms import VCG, Mechanism, Myerson
from auctions.mechanisms.outcome import Sales
from auctions.simulation.moments import Moments
from distributions.checks import Floats

#: The series of a simulation: the two benchmarks, and then four for each mechanism.
OPTIMAL_WELFARE, OPTIMAL_REVENUE = 0, 1
REVENUE, WELFARE, UNITS, ANY_SALE = range(4)
#: The series of each bidder, under each mechanism.
WINS, PAYMENT, SURPLUS = range(3)


def series_index(mechanism: int, measure: int) -> int:
    return 2 + 4 * mechanism + measure


def block_size(market: Market) -> int:
    """Trials in a block: few enough for the cache, and enough to hide Python's overhead.

    It depends on the market alone, because the random streams are named by block.
    """
    numbers = min(max(2**17, 2048 * len(market.groups)), 2**22)
    return max(1, min(numbers // market.environment.width, 2**14))


@dataclass(frozen=True)
class Tally:
    """All that is kept of a number of trials."""

    totals: Moments
    bidders: tuple[tuple[Moments, ...], ...]
    #: The largest optimal welfare of any one trial.
    peak: float

    def merged(self, other: "Tally") -> "Tally":
        bidders = tuple(
            tuple(a.merged(b) for a, b in zip(ours, theirs, strict=True))
            for ours, theirs in zip(self.bidders, other.bidders, strict=True)
        )
        return Tally(self.totals.merged(other.totals), bidders, max(self.peak, other.peak))


class Experiment:
    """A market and its mechanisms, ready to run any block."""

    def __init__(
        self, market: Market, mechanisms: Sequence[Mechanism], seed: int, order: Order
    ) -> None:
        self.market, self.seed, self.order = market, seed, order
        self.runners = [mechanism.prepare(market) for mechanism in mechanisms]
        self.efficient, self.optimal = VCG().prepare(market), Myerson().prepare(market)

    def run(self, block: int, trials: int) -> Tally:
        return self.tally(RandomDraws(self.market, trials, self.seed, block, self.order))

    def tally(self, draws: Draws) -> Tally:
        trials, n = draws.trials, draws.n

        def by_trial(sales: Sales, amounts: Floats | None) -> Floats:
            return np.bincount(sales.trial, amounts, trials).astype(np.float64, copy=False)

        efficient, optimal = self.efficient(draws), self.optimal(draws)
        series = [
            by_trial(efficient, efficient.welfare(draws.values)),
            by_trial(optimal, optimal.payment),
        ]
        bidders = []
        for runner in self.runners:
            sales = runner(draws)
            welfare, units = sales.welfare(draws.values), by_trial(sales, sales.share)
            series += [by_trial(sales, sales.payment), by_trial(sales, welfare), units]
            series.append(np.minimum(units, 1))
            wins = np.ones(len(welfare)) if sales.share is None else sales.share
            amounts = (wins, sales.payment, welfare - sales.payment)
            bidders.append(tuple(Moments.by_bidder(trials, n, sales.bidder, x) for x in amounts))
        return Tally(Moments.of(np.array(series)), tuple(bidders), series[OPTIMAL_WELFARE].max())
