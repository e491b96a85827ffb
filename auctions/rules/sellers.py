"""Selectors and sellers: the online state of a rule, for each trial of a batch."""

from abc import ABC, abstractmethod

import numpy as np

from auctions.foundation.arrays import Ints, Mask
from auctions.foundation.pace import Pace, within
from environments import Tracker
from environments.keys import Keys, along, beats


class Selector(ABC):
    """Sees each arrival's value, and then takes her or not. It need not be truthful.

    A `Rule` makes one for each batch of trials. `select` is called once for each step, with arrays
    that hold one entry for each trial. It must keep the accepted set feasible.

    Examples
    --------
    Accept the first value above 5, in two trials at once:

    >>> import auctions as au
    >>> import numpy as np
    >>> class FirstAboveFive(au.Selector):
    ...     def __init__(self, trials):
    ...         self.done = np.zeros(trials, dtype=bool)
    ...     def select(self, bidder, value):
    ...         accepted = ~self.done & (value.real > 5)
    ...         self.done |= accepted
    ...         return accepted
    >>> selector = FirstAboveFive(trials=2)
    >>> selector.select(np.array([0, 0]), np.array([7.0, 3.0])).tolist()
    [True, False]
    >>> selector.select(np.array([1, 1]), np.array([9.0, 6.0])).tolist()
    [False, True]
    """

    #: Where the rule picks the order: the time at which it visits each bidder, by trial.
    times: Keys | None = None
    #: Where the rule observes some bidders' samples and never serves those: who they are.
    observed: Mask | None = None

    @abstractmethod
    def select(self, bidder: Ints, value: Keys) -> Mask:
        """Whether each trial takes its arriving ``bidder``, given her ``value``."""

    def explain(self, bidder: int, value: Keys) -> str | None:
        """For a trace, before `select` in a batch of one: what it goes by, if not by a price."""
        return None


class Seller(Selector):
    """Quotes each arrival a price without seeing her value, and then observes her answer.

    A `PriceRule` makes one for each batch of trials. A subclass supplies `price` and `observe`,
    whose arrays hold one entry for each trial. It must keep the set of buyers feasible, by quoting
    ``inf`` to a bidder who does not fit.

    Examples
    --------
    A price that doubles with each sale, in two trials at once:

    >>> import auctions as au
    >>> import numpy as np
    >>> class Doubling(au.Seller):
    ...     def __init__(self, trials):
    ...         self.asking = np.ones(trials)
    ...     def price(self, bidder):
    ...         return self.asking
    ...     def observe(self, bidder, bid, sold):
    ...         self.asking = np.where(sold, 2 * self.asking, self.asking)
    >>> seller = Doubling(trials=2)
    >>> seller.select(np.array([0, 0]), np.array([3.0, 0.5])).tolist()
    [True, False]
    >>> seller.price(np.array([1, 1])).tolist()
    [2.0, 1.0]
    """

    #: The relative rounding error of prices; see `environments.keys.beats`.
    tolerance = 0.0
    #: Whether `observe` reads the bid of one who buys, and of one who does not. A live sale asks
    #: for just what is needed.
    needs_bid = needs_losing_bid = True
    #: Whether it matters that a bidder who does not buy has come at all.
    counts_arrivals = False
    #: Optional, by trial and bidder: a bid below this neither buys nor changes anything. Such
    #: bidders are skipped, which is most of the speed of a simulation.
    lowest_prices: Keys | None = None

    @abstractmethod
    def price(self, bidder: Ints) -> Keys:
        """Each trial's price for its ``bidder``; ``inf`` is no offer. It changes nothing."""

    @abstractmethod
    def observe(self, bidder: Ints, bid: Keys, sold: Mask) -> None:
        """Learn how each trial's ``bidder`` answered."""

    def quote(self, bidders: Ints) -> Keys:
        """The `price` of each of several bidders in each trial, all from the same state."""
        return np.column_stack([self.price(bidder) for bidder in bidders.T])

    def select(self, bidder: Ints, value: Keys) -> Mask:
        sold = beats(value, self.price(bidder), self.tolerance)
        self.observe(bidder, value, sold)
        return sold

    def serve(self, queue: Ints, bids: Keys, present: Mask) -> tuple[Mask, Keys]:
        """Serve each row of ``queue`` in turn; return who bought, and the prices that they met.

        All arrays are ``(trials, steps)``. Those not ``present`` come last and do not buy.
        """
        sold = np.zeros(queue.shape, dtype=np.bool_)
        prices = np.zeros(queue.shape)
        steps = queue.shape[1]
        with within(Pace(steps)) as pace:
            for step in range(steps):
                bidder, bid = queue[:, step], bids[:, step]
                price = self.price(bidder)
                sold[:, step] = present[:, step] & beats(bid, price, self.tolerance)
                prices[:, step] = price.real
                self.observe(bidder, bid, sold[:, step])
                pace.reach(step + 1, steps)
        return sold, prices


class FixedPriceSeller(Seller):
    """Prices set in advance, each offered as long as its bidder still fits in ``room``.

    Most rules are of this kind, and differ only in how they choose the prices and the constraint.

    Parameters
    ----------
    prices
        A ``(trials, bidders)`` array; ``inf`` is no offer.
    room
        A `Tracker` of who still fits, usually ``environment.tracker(trials)``.
    times
        Where the rule picks the order, the time at which it visits each bidder.
    tolerance
        The relative rounding error of the prices.

    Examples
    --------
    >>> import auctions as au
    >>> import numpy as np
    >>> seller = au.FixedPriceSeller(np.array([[4.0, 2.0]]), au.UniformMatroid(n=2).tracker(1))
    >>> seller.select(np.array([0]), np.array([5.0])).tolist()
    [True]
    >>> seller.price(np.array([1])).tolist()  # the one item is gone
    [inf]
    """

    needs_bid = needs_losing_bid = False

    def __init__(
        self, prices: Keys, room: Tracker, *, times: Keys | None = None, tolerance: float = 0.0
    ) -> None:
        self.prices = self.lowest_prices = prices
        self.room = room
        self.times = times
        self.tolerance = tolerance

    def price(self, bidder: Ints) -> Keys:
        return self.quote(np.array(bidder[:, None]))[:, 0]

    def quote(self, bidders: Ints) -> Keys:
        fits = self.room.scan(bidders, np.ones(bidders.shape, dtype=np.bool_), False)
        return np.where(fits, np.take_along_axis(self.prices, bidders, axis=1), np.inf)

    def observe(self, bidder: Ints, bid: Keys, sold: Mask) -> None:
        self.room.add(bidder, sold)

    def serve(self, queue: Ints, bids: Keys, present: Mask) -> tuple[Mask, Keys]:
        prices = along(self.prices, queue)
        willing = present & beats(bids, prices, self.tolerance)
        return self.room.scan(queue, willing, True), prices.real
