"""The ways to set reserves from past auctions that `compare_reserves` tries."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from auctions.logs import learn
from auctions.logs.bidlog import AuctionGroup, bucketed
from auctions.logs.eager import eager_reserves
from auctions.logs.replay import Supply
from distributions.checks import Floats
from environments.checks import Ints


@dataclass(frozen=True)
class Policy:
    """Reserves that have been learnt: ``personal`` ones where not NaN, and ``common`` elsewhere."""

    common: float
    personal: Floats | None = None
    eager: bool = False

    def reserves(self, group: AuctionGroup) -> Floats | float:
        """One reserve for all, or one for each of the group's bids."""
        if self.personal is None:
            return self.common
        by_bidder = np.where(np.isnan(self.personal), self.common, self.personal)
        return np.append(by_bidder, self.common)[group.bidder]


class History:
    """Past auctions, and the work on them that several strategies share."""

    def __init__(self, group: AuctionGroup, supply: Supply, guard: float, least: int) -> None:
        self.group, self.supply, self.guard, self.least = group, supply, guard, least
        self.bidders = len(group.bidder_names)

    @cached_property
    def leaders(self) -> learn.Leaders:
        return learn.leaders(self.group, self.supply)

    @cached_property
    def pooled(self) -> Floats:
        """All bids, sorted; or a single 0, if there are none."""
        return np.sort(self.group.amount) if len(self.group.amount) else np.zeros(1)

    @cached_property
    def by_bidder(self) -> tuple[Ints, Ints]:
        return bucketed(self.group.bidder, self.bidders)

    @cached_property
    def anonymous(self) -> Policy:
        return Policy(learn.best_anonymous(self.leaders, self.supply))

    @cached_property
    def monopoly(self) -> Policy:
        return Policy(learn.monopoly_price(self.pooled, self.supply))

    @cached_property
    def own_monopoly(self) -> Policy:
        group = self.group
        prices = learn.best_personal(
            group.bidder, group.amount, np.zeros(0), self.bidders, self.supply, self.least
        )
        return Policy(self.monopoly.common, prices)

    def personal_lazy(self) -> Policy:
        top = self.leaders
        prices = learn.best_personal(
            top.bidder, top.bid, top.price, self.bidders, self.supply, self.least
        )
        return Policy(self.anonymous.common, prices)

    def personal_eager(self) -> Policy:
        common = self.anonymous.common
        return Policy(
            common, eager_reserves(self.group, self.leaders, self.supply, common, self.least), True
        )

    def single_sample(self, future: AuctionGroup, rng: np.random.Generator) -> Floats:
        """For each future auction one past bid, as the reserve of all its bids."""
        return np.repeat(rng.choice(self.pooled, future.auctions), future.sizes)

    def own_sample(self, future: AuctionGroup, rng: np.random.Generator) -> Floats:
        """For each future bid a past one by the same bidder, or by anyone if she is new."""
        order, start = self.by_bidder
        counts = np.append(np.diff(start), 0)[future.bidder]
        luck, known = rng.random(len(counts)), counts > 0
        reserves = self.pooled[(luck * len(self.pooled)).astype(np.int64)]
        chosen = start[future.bidder[known]] + (luck * counts).astype(np.int64)[known]
        reserves[known] = self.group.amount[order[chosen]]
        return reserves


@dataclass(frozen=True)
class Strategy:
    """Either it learns a policy, or it draws new reserves for every auction."""

    name: str
    about: str
    learn: Callable[[History], Policy] | None = None
    draw: Callable[[History, AuctionGroup, np.random.Generator], Floats] | None = None
    eager: bool = False
    personal: bool = False


BASELINE = Strategy("none", "no reserve beyond the floors in force", lambda past: Policy(0.0))
ANONYMOUS = Strategy(
    "best anonymous", "the one reserve that earned most", lambda past: past.anonymous
)

#: The simpler come first, and are preferred.
STRATEGIES = (
    BASELINE,
    ANONYMOUS,
    Strategy(
        "guarded",
        "the best reserve among those that keep a set share of the sales",
        lambda past: Policy(learn.best_anonymous(past.leaders, past.supply, past.guard)),
    ),
    Strategy("monopoly", "the monopoly price of the pooled bids", lambda past: past.monopoly),
    Strategy(
        "median",
        "the median of the pooled bids",
        lambda past: Policy(float(past.pooled[(len(past.pooled) - 1) // 2])),
    ),
    Strategy("single sample", "one past bid, drawn for each auction", draw=History.single_sample),
    Strategy(
        "lazy monopoly",
        "each bidder's own monopoly price, lazily",
        lambda past: past.own_monopoly,
        personal=True,
    ),
    Strategy(
        "eager monopoly",
        "each bidder's own monopoly price, eagerly",
        lambda past: replace(past.own_monopoly, eager=True),
        eager=True,
        personal=True,
    ),
    Strategy(
        "lazy sample",
        "one of each bidder's own past bids, lazily",
        draw=History.own_sample,
        personal=True,
    ),
    Strategy(
        "eager sample",
        "one of each bidder's own past bids, eagerly",
        draw=History.own_sample,
        eager=True,
        personal=True,
    ),
    Strategy(
        "personal lazy", "the lazy reserves that earned most", History.personal_lazy, personal=True
    ),
    Strategy(
        "personal eager (heuristic)",
        "eager reserves found by local search",
        History.personal_eager,
        eager=True,
        personal=True,
    ),
)
