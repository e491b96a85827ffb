"""Exact values on k identical items, from each bidder's chance of getting a place.

She gets a place when fewer than k others are ahead of her. Rivals who are level with her are ahead
if their tag beats hers, so that chance is averaged over her tag.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import roots_sh_legendre

from auctions.counts import fewer_than
from auctions.draws import Order, RandomDraws
from auctions.market import Market
from auctions.mechanisms import VCG, Mechanism, Myerson, PostedPrices, SampleReserve
from auctions.mechanisms.prices import for_each_bidder
from auctions.simulation.exact.means import Means, NoExactMethodError
from distributions import Distribution
from distributions.checks import Floats
from distributions.integral import Integral
from environments import UniformMatroid
from environments.checks import Ints

MAX_KINDS, MAX_TIED, MAX_ITEMS_BY_KINDS = 50, 5000, 400

Function = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Kind:
    """Bidders with the same prior, reserve and posted price. A reserve of None is a sample."""

    prior: Distribution
    bidders: Ints
    reserve: float | None
    price: float

    def clears(self, value: Floats) -> Floats:
        """The chance that this value reaches her reserve."""
        if self.reserve is None:
            return np.asarray(self.prior.cdf(value))
        return (value >= self.reserve).astype(np.float64)

    def clearing(self, top: Floats) -> Floats:
        """The chance that her value is in the ``top`` share of her prior, and clears."""
        if self.reserve is None:
            return self._clearing.up_to(top) if self.prior.has_atoms else top - top * top / 2
        return np.asarray(np.minimum(top, self.prior.sale_probability(self.reserve)))

    @cached_property
    def _clearing(self) -> Integral:
        return self.over_values(self.clears)

    @cached_property
    def knots(self) -> Floats:
        return np.union1d(self.prior._knots, [self.reserve or 0, self.price])

    def over_values(self, function: Function) -> Integral:
        """Its mean is the total, over the shares of the prior from the top down."""
        shares = np.append(self.prior.sale_probability(self.knots), self.prior.sf(self.knots))
        least = 0 if self.prior.support[1] < np.inf else self.prior.sf(self.prior._knots[-1])
        return Integral(lambda q: function(self.prior.upper_quantile(q)), shares.clip(least, 1))

    def mean(self, function: Function) -> float:
        return self.over_values(function).total

    def beyond(self, chance: Function) -> float:
        """The value in a tail too far out for the integrals, where her chance has settled."""
        last = self.prior._knots[-1:]
        if self.prior.support[1] < np.inf or self.prior.has_finite_variance:
            return 0.0
        return float(chance(last)[0] * self.prior.expected_excess(last[0]))


def by_quadrature(market: Market, mechanism: Mechanism, order: Order) -> Means:
    if not isinstance(market.environment, UniformMatroid):
        raise NoExactMethodError("quadrature needs one item or k identical items")
    if type(mechanism) not in (VCG, Myerson, PostedPrices):
        raise NoExactMethodError("quadrature covers only VCG, Myerson and fixed prices")
    k, kinds = min(market.environment.k, market.n), _kinds(market, mechanism)
    if len(kinds) > MAX_KINDS or (len(kinds) > 1 and k * len(kinds) > MAX_ITEMS_BY_KINDS):
        raise NoExactMethodError(
            f"quadrature is limited to {MAX_KINDS} kinds of bidder, and to {MAX_ITEMS_BY_KINDS} "
            "items times kinds"
        )
    eager = mechanism._is_eager
    if isinstance(mechanism, PostedPrices):
        totals, taking = _posted(k, kinds, eager, order)
    else:
        totals, taking = _auction(k, kinds, eager, isinstance(mechanism, Myerson))
    revenue, welfare, units = totals.tolist()
    if k == 1:
        return Means(revenue, welfare, units, units)
    if isinstance(mechanism, VCG) and not eager and (common := _common_reserve(kinds)) is not None:
        # The highest bidder has a place, and buys if anyone would.
        taking, eager = [kind.prior.sale_probability(common) for kind in kinds], True
    if mechanism.reserve is not None and not eager:  # a place can be used up without a sale
        return Means(revenue, welfare, units)
    nobody = np.prod([(1 - p) ** len(kind.bidders) for kind, p in zip(kinds, taking, strict=True)])
    return Means(revenue, welfare, units, 1 - float(nobody))


def _common_reserve(kinds: Sequence[Kind]) -> float | None:
    reserves = {kind.reserve for kind in kinds}
    return reserves.pop() if len(reserves) == 1 else None


def _kinds(market: Market, mechanism: Mechanism) -> list[Kind]:
    sampled, reserves, prices = (
        isinstance(mechanism.reserve, SampleReserve),
        *np.zeros((2, market.n)),
    )
    if mechanism.reserve is not None and mechanism.reserve.samples_needed > sampled:
        raise NoExactMethodError("quadrature does not cover a reserve from several samples")
    if not sampled and (given := mechanism._reserve_prices(market)) is not None:
        reserves = given(RandomDraws(market, 1, 0))
    if isinstance(mechanism, PostedPrices):
        prices = for_each_bidder("prices", mechanism.prices, market.environment)
    kinds: list[Kind] = []
    for prior, who in market.groups:
        pairs, which = np.unique(reserves[who] + 1j * prices[who], return_inverse=True)
        for number, pair in enumerate(pairs[: MAX_KINDS + 1].tolist()):
            kinds.append(
                Kind(prior, who[which == number], None if sampled else pair.real, pair.imag)
            )
    return kinds


def _has_place(
    k: int, kinds: Sequence[Kind], her: Kind, ahead: Floats, level_too: Floats
) -> Floats:
    """Both arrays have a row for each kind: the chance to be ahead of her, and ahead or level."""
    counts = [len(kind.bidders) - (kind is her) for kind in kinds]
    chance = fewer_than(k, zip(counts, ahead, strict=True), ahead.shape[1])
    tied = np.flatnonzero((level_too - ahead > 1e-13).any(axis=0))
    if tied.size:
        if sum(counts) > MAX_TIED:
            raise NoExactMethodError(f"quadrature is limited to {MAX_TIED:,} bidders who can tie")
        cases, which = np.unique(
            np.vstack([ahead, level_too])[:, tied], axis=1, return_inverse=True
        )
        low, high = np.split(cases, 2)
        # It is a polynomial in her tag, so this many nodes give its mean exactly.
        tags, weights = roots_sh_legendre(sum(counts) // 2 + 1)
        chances = (low[..., None] + (high - low)[..., None] * tags).reshape(len(kinds), -1)
        by_tag = fewer_than(k, zip(counts, chances, strict=True), chances.shape[1])
        chance[tied] = (by_tag.reshape(-1, len(tags)) @ weights)[which.ravel()]
    return chance


def _auction(
    k: int, kinds: Sequence[Kind], eager: bool, virtual: bool
) -> tuple[Floats, list[float]]:
    """By Myerson's lemma a bidder keeps ∫ x(v)·Pr[V > v] dv, and pays the rest of her welfare."""

    def rivals(kind: Kind, score: Floats) -> Floats:
        prior, low, high = kind.prior, score, score
        above = prior.sf(score)
        if virtual:
            low = prior.inverse_ironed_virtual_value(score)
            high = prior.inverse_ironed_virtual_value(score, strict=True)
            above = prior.sf(high) + prior.pmf(high) * (prior.ironed_virtual_value(high) > score)
        both = np.array([above, prior.sale_probability(low)])
        return kind.clearing(both.ravel()).reshape(both.shape) if eager else both

    totals = np.zeros(3)
    for her in kinds:

        def wins(value: Floats, her: Kind = her) -> Floats:
            score = her.prior.ironed_virtual_value(value) if virtual else value
            ahead, level_too = np.stack([rivals(kind, np.maximum(score, 0)) for kind in kinds], 1)
            return np.asarray(
                (score >= 0) * her.clears(value) * _has_place(k, kinds, her, ahead, level_too)
            )

        def kept(value: Floats, her: Kind = her) -> Floats:
            return np.asarray(wins(value) * her.prior.sf(value))

        welfare = her.mean(lambda value: value * wins(value))
        surplus = Integral(kept, her.prior._knots).total
        last = her.prior._knots[-1:]
        at_last = float((last * kept(last))[0])
        revenue = welfare + at_last - surplus
        revenue = revenue if revenue > 1e-11 * welfare else 0.0  # what is left is rounding
        totals += len(her.bidders) * np.array(
            [revenue, welfare + at_last + her.beyond(wins), her.mean(wins)]
        )
    return totals, [rivals(kind, np.zeros(1))[1, 0] for kind in kinds]


def _posted(k: int, kinds: Sequence[Kind], eager: bool, order: Order) -> tuple[Floats, list[float]]:
    def takes(kind: Kind, top: Floats) -> Floats:
        """The chance that her value is in this top share, and she takes a place if she can."""
        top = np.minimum(top, kind.prior.sale_probability(kind.price))
        return kind.clearing(top) if eager else top

    if order == "worst":
        if len({(kind.price, kind.reserve) for kind in kinds}) > 1 or kinds[0].reserve is None:
            raise NoExactMethodError("quadrature covers the worst order only at one price for all")
        order = "increasing"
    taking = np.array([takes(kind, np.ones(1)) for kind in kinds])
    totals = np.zeros(3)
    offers = (
        None
        if order in ("increasing", "decreasing", "random")
        else _in_turn(k, kinds, taking, order)
    )
    for number, her in enumerate(kinds):

        def offered(value: Floats, her: Kind = her, number: int = number) -> Floats:
            if offers is not None:
                return np.full(1, offers[number])
            if order == "random":  # her time of arrival is her tag
                return _has_place(k, kinds, her, 0 * taking, taking)
            above = np.array([takes(kind, kind.prior.sf(value)) for kind in kinds])
            from_her = np.array([takes(kind, kind.prior.sale_probability(value)) for kind in kinds])
            if order == "decreasing":
                return _has_place(k, kinds, her, above, from_her)
            return _has_place(k, kinds, her, taking - from_her, taking - above)

        def wins(value: Floats, her: Kind = her) -> Floats:
            return np.asarray(offered(value) * (value >= her.price) * her.clears(value))

        def pays(value: Floats, her: Kind = her) -> Floats:
            if her.reserve is not None:
                return max(her.price, her.reserve) * wins(value)
            # What her sample adds to the price, where it lies between the price and her value.
            prior = her.prior
            extra = prior.expected_excess(her.price) - prior.expected_excess(value)
            extra -= (value - her.price) * prior.sf(value)
            return np.asarray(
                her.price * wins(value) + offered(value) * (value >= her.price) * extra
            )

        welfare = her.mean(lambda value: value * wins(value))
        last = her.prior._knots[-1:]
        welfare += float((last * wins(last) * her.prior.sf(last))[0]) + her.beyond(wins)
        totals += len(her.bidders) * np.array([her.mean(pays), welfare, her.mean(wins)])
    return totals, taking[:, 0].tolist()


def _in_turn(k: int, kinds: Sequence[Kind], taking: Floats, order: Order) -> Floats:
    """In a fixed order, each kind's average chance that an item is left."""
    kind_of = np.empty(sum(len(kind.bidders) for kind in kinds), dtype=np.int64)
    for number, kind in enumerate(kinds):
        kind_of[kind.bidders] = number
    law, offers = np.eye(1, k)[0], np.zeros(len(kinds))
    for number in (kind_of if order == "given" else kind_of[np.array(order)]).tolist():
        offers[number] += law.sum()
        moved = law * taking[number, 0]
        law -= moved
        law[1:] += moved[:-1]
    return np.asarray(offers / np.bincount(kind_of))
