"""From a log of bids to a scenario, to try other mechanisms and numbers of bidders."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import bdtrc, ndtr

from auctions.advice.kinds import bidding_of, model_of
from auctions.advice.model import LogModel, Values
from auctions.advice.settings import Settings
from auctions.advice.withholding import standing_doubts
from auctions.foundation.arrays import Floats
from auctions.foundation.errors import InputError
from auctions.foundation.validation import one_of
from auctions.logs import AuctionGroup, BidLog
from auctions.logs.read import as_log
from auctions.scenario.scenario import FORMAT, Scenario, load_scenario
from auctions.tables.sources import Source
from distributions import Distribution

PRIORS = ("empirical", "lognormal")
#: More distinct bids than this are pooled into as many ranges, each at its mean.
MAX_VALUES = 1000


def fit_scenario(
    log: Source | BidLog,
    *,
    group: str | None = None,
    prior: str = "empirical",
    units: int = 1,
    pricing: str | None = None,
    outside_cost: float | None = None,
    risk_exponent: float = 1.0,
    clock: bool = False,
    **reading: Any,
) -> Scenario:
    """I.i.d. bidders with a prior fitted to a log's values, as many as a typical auction had.

    Second-price bids are values. For other logs the values are those that the model estimated.
    The scenario's ``notes`` say how well that model reproduces the log's own revenue and welfare.

    Parameters
    ----------
    log
        A path, a DataFrame, or the result of `read_log`.
    group
        Which group to fit, if there are several.
    prior
        ``empirical`` for the values themselves, or ``lognormal`` by maximum likelihood.
    units
        How many identical items each auction sells.
    pricing, outside_cost, risk_exponent, clock
        As for `compare_reserves`. Evidence against taking the bids as values is in the notes.
    **reading
        The fields of `LogFormat`.

    Examples
    --------
    >>> import auctions as au
    >>> import pandas as pd
    >>> log = pd.DataFrame({"auction": range(4), "bid 1": [1, 1, 3, 3], "bid 2": [1, 3, 1, 3]})
    >>> scenario = au.fit_scenario(log)
    >>> scenario.market
    Market(UniformMatroid(n=2, k=1), Discrete([1.0, 3.0], [0.5, 0.5]))

    The log's auctions earned 1.5 on average. On the fitted prior, the optimal auction earns more:

    >>> round(au.evaluate_exactly(scenario.market, au.Myerson())["Myerson"].revenue.mean, 4)
    2.25
    """
    prior = one_of("prior", prior, PRIORS)
    bidding = bidding_of(log, reading, pricing, outside_cost, risk_exponent, clock)
    log = as_log(log, reading)
    names = [each.name for each in log.groups]
    if group is None and len(names) > 1:
        raise InputError(f"the log has {len(names)} groups; name one with group", "group")
    model = model_of(log, Settings(bidding.supply(log, units, 0.0), bidding))
    return scenario_of(model, names[0] if group is None else one_of("group", group, names), prior)


def scenario_of(model: LogModel, name: str, prior: str) -> Scenario:
    supply = model.settings.supply
    group = next(each for each in model.log.groups if each.name == name)
    if len(group.amount) == 0:
        raise InputError(f"the group {name!r} has no bids to fit a prior to", "group")
    estimated = model.values(group)
    hides_low_bids = group.floor.any() and not group.bids_below_floors
    if estimated is None:
        group = replace(group, amount=group.amount / supply.scale_of(group).repeat(group.sizes))
    values = estimated or Values(group.amount, max(1, round(group.sizes.mean())), ())
    table, notes = _empirical(values.sample) if prior == "empirical" else _lognormal(values.sample)
    scenario = load_scenario(
        {
            "format": FORMAT,
            "environment": {"kind": "uniform", "k": supply.units},
            "bidders": [{"count": values.bidders, "distribution": table}],
            "mechanisms": [
                {"kind": "vcg"},
                {"kind": "vcg", "reserve": {"kind": "monopoly"}},
                {"kind": "vcg", "reserve": {"kind": "sample"}},
                {"kind": "myerson"},
                {"kind": "opm", "rule": "auto"},
            ],
        }
    )
    counted = "bidders" if estimated is None else "logged bids"
    notes = [
        f"Fitted to {len(group.amount):,} bids in {group.auctions:,} auctions of the group "
        f"{name!r}, which had {group.sizes.mean():.3g} {counted} on average.",
        *values.notes,
        *([f"The values are multiples of {supply.scale!r}."] if supply.scale else []),
        *notes,
        *(
            f"These may not be the values: {doubt.evidence}."
            for doubt in standing_doubts(model.log, model.settings.bidding, supply.units)
            if name in doubt.groups and doubt.withholds
        ),
    ]
    if estimated is None:
        notes.append(_check(group, scenario.market.priors[0], values.bidders, supply.units))
        if hides_low_bids:
            notes.append(
                "Bids below the floors were never seen, so the prior lacks its low values."
            )
    else:
        notes.append(_check_revenue(scenario.market.priors[0], estimated))
    return replace(scenario, notes=tuple(notes))


def _empirical(bids: Floats) -> tuple[dict[str, Any], list[str]]:
    values, counts = np.unique(bids, return_counts=True)
    notes = []
    if len(values) > MAX_VALUES:
        # The ranges narrow toward the top, where the revenue is.
        above = 1 - (np.cumsum(counts) - counts) / len(bids)
        _, pool = np.unique((MAX_VALUES * (1 - np.sqrt(above))).astype(int), return_inverse=True)
        notes.append(f"Its {len(values):,} distinct bids are pooled into {pool.max() + 1:,}.")
        sums, counts = np.bincount(pool, values * counts), np.bincount(pool, counts)
        values = sums / counts
    chances = (counts / len(bids)).tolist()
    return {"kind": "discrete", "values": values.tolist(), "probabilities": chances}, notes


def _lognormal(bids: Floats) -> tuple[dict[str, Any], list[str]]:
    if bids.min() == 0 or np.ptp(bids) == 0:
        raise InputError(
            "a lognormal prior needs bids that are above 0 and not all equal; fit an empirical one",
            "prior",
        )
    logs = np.log(bids)
    return {"kind": "lognormal", "mu": float(logs.mean()), "sigma": float(logs.std())}, []


def _second_price(prior: Distribution, units: int, size: int) -> Floats:
    """The mean revenue and highest bid. The n-th highest bid is above x when n or more are."""
    if prior.is_finite:
        edges = np.append(0, prior.atoms[0])
    else:
        edges = np.append(0, prior.upper_quantile(ndtr(-np.linspace(-8, 30, 40_000))))
    above = prior.sf((edges[:-1] + edges[1:]) / 2)
    price, top = (np.diff(edges) @ bdtrc(min(n - 1, size), size, above) for n in (units + 1, 1))
    return np.array([units * price, top])


def _check_revenue(prior: Distribution, values: Values) -> str:
    """Bidders who are neutral to risk pay the same on average under any of the price rules."""
    own = _second_price(prior, 1, values.bidders)[0]
    text = (
        f"With no reserve, the scenario's second-price auction among {values.bidders:,} earns "
        f"{own:,.5g}, and the log as it ran {values.revenue:,.5g}."
    )
    if np.isclose(own, values.revenue, rtol=0.1, atol=0):
        return text
    return f"{text} That is a poor fit: the scenario has one number of bidders, and no floor."


def _check(auctions: AuctionGroup, prior: Distribution, bidders: int, units: int) -> str:
    """Set the scenario's revenue and highest bid beside the log's, and explain a wide gap."""
    model = partial(_second_price, prior, units)
    own = model(bidders)
    real = units * auctions.nth_bid(units + 1).mean(), auctions.nth_bid(1).mean()
    text = (
        f"With no reserve, the scenario's second-price auction among {bidders:,} earns "
        f"{own[0]:,.5g} and the log {real[0]:,.5g}; their highest bids average {own[1]:,.5g} and "
        f"{real[1]:,.5g}."
    )
    if np.allclose(own, real, rtol=0.1, atol=0):
        return text
    sizes, counts = np.unique(auctions.sizes, return_counts=True)
    varied = np.average([model(size) for size in sizes], axis=0, weights=counts)
    if np.allclose(varied, real, rtol=0.1, atol=0):
        return (
            f"{text} That is a poor fit, because the log's number of bidders varies and the "
            "scenario's does not."
        )
    return (
        f"{text} That is a poor fit: the bids are not independent draws from this prior, as "
        "happens when the items differ. Group the auctions more finely before you trust a "
        "simulation."
    )
