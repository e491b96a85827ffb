"""From a log of bids to a scenario, to try other mechanisms and numbers of bidders."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import bdtrc

from auctions.errors import InputError, one_of, whole
from auctions.logs import AuctionGroup, BidLog
from auctions.logs.reading.formats import Source
from auctions.logs.reading.read import as_log
from auctions.scenario.scenario import FORMAT, Scenario, load_scenario
from distributions import Distribution
from distributions.checks import Floats

PRIORS = ("empirical", "lognormal")
#: More distinct bids than this are pooled into as many ranges, each at its mean.
MAX_VALUES = 1000


def fit_scenario(
    log: Source | BidLog,
    *,
    group: str | None = None,
    prior: str = "empirical",
    units: int = 1,
    **reading: Any,
) -> Scenario:
    """I.i.d. bidders with a prior fitted to a log's bids, as many as a typical auction had.

    The scenario's ``notes`` say how well that model reproduces the log's own revenue and welfare.

    Parameters
    ----------
    log
        A path, a DataFrame, or the result of `read_log`.
    group
        Which group to fit, if there are several.
    prior
        ``empirical`` for the bids themselves, or ``lognormal`` by maximum likelihood.
    units
        How many identical items each auction sells.
    **reading
        The fields of `LogFormat`.
    """
    prior, units = one_of("prior", prior, PRIORS), whole("units", units, 1)
    groups = {each.name: each for each in as_log(log, reading).groups}
    if group is None and len(groups) > 1:
        raise InputError(f"the log has {len(groups)} groups; name one with group", "group")
    auctions = (
        next(iter(groups.values())) if group is None else groups[one_of("group", group, groups)]
    )
    bids = auctions.amount
    if len(bids) == 0:
        raise InputError(f"the group {auctions.name!r} has no bids to fit a prior to", "group")
    table, notes = _empirical(bids) if prior == "empirical" else _lognormal(bids)
    scenario = load_scenario(
        {
            "format": FORMAT,
            "environment": {"kind": "uniform", "k": units},
            "bidders": [{"count": max(1, round(auctions.sizes.mean())), "distribution": table}],
            "mechanisms": [
                {"kind": "vcg"},
                {"kind": "vcg", "reserve": {"kind": "monopoly"}},
                {"kind": "vcg", "reserve": {"kind": "sample"}},
                {"kind": "myerson"},
                {"kind": "opm", "rule": "auto"},
            ],
        }
    )
    notes = [
        f"Fitted to {len(bids):,} bids in {auctions.auctions:,} auctions of the group "
        f"{auctions.name!r}, which had {auctions.sizes.mean():.3g} bidders on average.",
        *notes,
        _check(auctions, scenario.market.priors[0], units),
    ]
    if auctions.floor.any():
        notes.append("Bids below the floors were never seen, so the prior lacks its low values.")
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


def _check(auctions: AuctionGroup, prior: Distribution, units: int) -> str:
    """Set the log's price and top bid beside the model's, at the same numbers of bidders."""
    sizes, counts = np.unique(auctions.sizes, return_counts=True)
    if prior.is_finite:
        edges = np.append(0, prior.atoms[0])
    else:
        edges = np.append(0, prior.upper_quantile(np.linspace(1, 0, 4001)[:-1] ** 3))
    above = prior.sf((edges[:-1] + edges[1:]) / 2)

    def nth_bid(n: int) -> float:
        """The n-th highest bid is above x when n bids or more are."""
        means = [np.diff(edges) @ bdtrc(n - 1, size, above) if size >= n else 0 for size in sizes]
        return float(np.average(means, weights=counts))

    model = units * nth_bid(units + 1), nth_bid(1)
    real = units * auctions.nth_bid(units + 1).mean(), auctions.nth_bid(1).mean()
    verdict = (
        " That is a poor fit: the bids are not independent draws from this prior, as happens when "
        "the items differ. Group the auctions more finely before you trust a simulation."
    )
    return (
        f"With no reserve and the log's own numbers of bidders, the model earns {model[0]:,.5g} "
        f"per auction and the log {real[0]:,.5g}; their highest bids average {model[1]:,.5g} and "
        f"{real[1]:,.5g}." + verdict * (not np.allclose(model, real, rtol=0.1, atol=0))
    )
