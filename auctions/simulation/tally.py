"""One block of trials: draw, run every mechanism, and sum up what happened."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auctions.draws import Draws, Order, RandomDraws
from auctions.errors import InputError
from auctions.market import Market
from auctions.mechanisms import VCG, CustomMechanism, Mechanism, Myerson
from auctions.mechanisms.outcome import Sales, overfull
from auctions.mechanisms.worst import worst_times
from auctions.simulation.moments import Moments
from distributions.checks import Floats

#: The series of a simulation: the two benchmarks, and then four for each mechanism.
OPTIMAL_WELFARE, OPTIMAL_REVENUE = 0, 1
REVENUE, WELFARE, UNITS, ANY_SALE = range(4)
#: The series of each bidder, under each mechanism.
WINS, PAYMENT, SURPLUS = range(3)


def series_index(mechanism: int, measure: int) -> int:
    return 2 + 4 * mechanism + measure


def has_two_orders(mechanism: Mechanism, order: Order) -> bool:
    return order == "worst" and mechanism.follows_arrivals


def is_foreign(mechanism: Mechanism) -> bool:
    """Whether any of a user's own code chooses the winners."""
    parts = (mechanism, getattr(mechanism, "rule", mechanism))
    return isinstance(mechanism, CustomMechanism) or any(
        not type(part).__module__.startswith("auctions.") for part in parts
    )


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
        self.mechanisms = mechanisms
        self.runners = [mechanism.prepare(market) for mechanism in mechanisms]
        self.adversaries = [
            worst_times(mechanism, market) if has_two_orders(mechanism, order) else None
            for mechanism in mechanisms
        ]
        self.efficient, self.optimal = VCG()._for_bidders(market), Myerson().prepare(market)

    def run(self, block: int, trials: int) -> Tally:
        return self.tally(
            RandomDraws(self.market, trials, self.seed, block, self.order), block == 0
        )

    def outcomes(self, position: int, draws: Draws) -> tuple[Sales, Sales]:
        """The sales that count for one mechanism's revenue, and for its welfare."""
        run, adversary = self.runners[position], self.adversaries[position]
        if adversary is None:
            sales = run(draws)
            return sales, sales
        paid, served = (
            run(draws.replay(np.arange(draws.trials), times=t)) for t in adversary(draws)
        )
        return paid, served

    def _check(self, position: int, sales: Sales, draws: Draws) -> None:
        """A rule of the user's own that oversells would beat the optimum."""
        shares = sales.keep(sales.trial < 256).tables(min(draws.trials, 256), draws.n)[0]
        if overfull(self.market.environment, shares).any():
            raise InputError(
                f"{self.mechanisms[position].describe()!r} serves bidders who cannot all be served "
                "together; audit it for an example",
                "mechanisms",
            )

    def _any_sale(self, sales: Sales, units: Floats) -> Floats:
        """NaN where it depends on how the chances of a lottery go together."""
        if sales.share is None or self._single_winner:
            return np.minimum(units, 1)
        sure = np.bincount(sales.trial, sales.share >= 1, len(units)) > 0
        unsure = np.bincount(sales.trial, sales.share > 0, len(units)) > 1
        return np.where(unsure & ~sure, np.nan, np.minimum(units, 1))

    @cached_property
    def _single_winner(self) -> bool:
        return bool(self.market.environment.best_set(np.ones(self.market.n)).sum() <= 1)

    def benchmarks(self, draws: Draws) -> Floats:
        """By trial, the optimal welfare and Myerson's revenue."""
        efficient, optimal = self.efficient(draws), self.optimal(draws)
        amounts = (efficient, efficient.welfare(draws.values)), (optimal, optimal.payment)
        return np.array([np.bincount(of.trial, x, draws.trials) for of, x in amounts], np.float64)

    def series(
        self, position: int, draws: Draws, check: bool
    ) -> tuple[Floats, tuple[Moments, ...]]:
        """One mechanism's four series by trial, and its bidders' three."""
        trials, n = draws.trials, draws.n
        paid, sales = self.outcomes(position, draws)
        if check:
            self._check(position, sales, draws)
        welfare, series = sales.welfare(draws.values), np.empty((4, trials))
        series[REVENUE] = np.bincount(paid.trial, paid.payment, trials)
        series[WELFARE] = np.bincount(sales.trial, welfare, trials)
        series[UNITS] = np.bincount(sales.trial, sales.share, trials)
        series[ANY_SALE] = self._any_sale(sales, series[UNITS])
        wins = np.ones(len(welfare)) if sales.share is None else sales.share
        amounts = ((sales, wins), (paid, paid.payment), (sales, welfare - sales.payment))
        return series, tuple(Moments.by_bidder(trials, n, of.bidder, x) for of, x in amounts)

    def tally(self, draws: Draws, check: bool = False) -> Tally:
        best = self.benchmarks(draws)
        each = [
            self.series(p, draws, check and is_foreign(m)) for p, m in enumerate(self.mechanisms)
        ]
        totals = Moments.of(np.concatenate([best, *(series for series, _ in each)]))
        return Tally(totals, tuple(bidders for _, bidders in each), best[OPTIMAL_WELFARE].max())
