"""Exact values of any mechanism in a small discrete market, by running it on every outcome."""

from dataclasses import replace

import numpy as np

from auctions.draws import Order, depends_on_values
from auctions.market import Market
from auctions.mechanisms import VCG, Mechanism, Myerson
from auctions.mechanisms.base import Runner, has_tie
from auctions.mechanisms.ruled import RuleMechanism
from auctions.rules.base import as_rule
from auctions.simulation.exact.means import Means, NoExactMethodError
from auctions.simulation.exact.outcomes import Probe, TieKey, every_outcome
from auctions.simulation.tally import Experiment, is_foreign
from distributions import Distribution
from distributions.checks import Floats


def check_finite(market: Market) -> None:
    for prior, bidders in market.groups:
        if not prior.is_finite:
            raise NoExactMethodError(
                f"enumeration needs priors on finitely many values, unlike bidder {bidders[0]}'s"
            )


def by_enumeration(market: Market, mechanism: Mechanism, order: Order) -> Means:
    check_finite(market)
    experiment, probe = Experiment(market, [mechanism], 0, order), Probe(market, order)
    experiment.outcomes(0, probe)
    # Between whole sets a tie goes by sums of tags, which their order alone does not settle.
    by_sums = market.environment.tolerance > 0 and isinstance(mechanism, VCG | Myerson)
    tagged, key = (0, _value) if by_sums else _ties(market, mechanism, order)
    totals, tied = np.zeros(4), False
    for draws, weights in every_outcome(probe, tagged, key):
        totals += np.einsum(
            "st,t->s", experiment.series(0, draws, is_foreign(mechanism))[0], weights
        )
        tied = tied or (by_sums and has_tie(_before_lazy(mechanism, market), draws))
    means = Means(*(None if np.isnan(total) else total for total in totals.tolist()))
    if not tied:
        return means
    if mechanism.reserve is not None:
        raise NoExactMethodError("it depends on ties between whole sets, which cannot be listed")
    return Means(means.revenue, means.welfare if isinstance(mechanism, VCG) else None)


def benchmarks_by_enumeration(market: Market) -> tuple[float, float]:
    """The optimal welfare and revenue, which are the same however ties are broken."""
    check_finite(market)
    experiment, totals = Experiment(market, [], 0, "given"), np.zeros(2)
    for draws, weights in every_outcome(Probe(market, "given"), 0, _value):
        totals += np.einsum("st,t->s", experiment.benchmarks(draws), weights)
    return float(totals[0]), float(totals[1])


def _value(prior: Distribution, values: Floats) -> Floats:
    return values


def _all_tie(prior: Distribution, values: Floats) -> Floats:
    return 0 * values


def _ties(market: Market, mechanism: Mechanism, order: Order) -> tuple[int, TieKey]:
    """How many vectors' ties can change the totals, and what it is that ties."""
    if isinstance(mechanism, VCG):
        # Unit-demand buyers are compared by value less reserve, which samples can make tie anyhow.
        return int(mechanism.reserve is not None), _value if market.copies is market else _all_tie
    if isinstance(mechanism, Myerson):
        values = np.concatenate([prior.atoms[0] for prior, _ in market.groups])
        levels = np.concatenate([p.ironed_virtual_value(p.atoms[0]) for p, _ in market.groups])
        served = (levels + 1j * values)[levels >= 0]
        pools = len(np.unique(served)) > len(np.unique(served.real))
        # A winner's payment depends on the ties that a lower bid of hers would meet.
        return int(pools or mechanism.reserve is not None), _all_tie
    if isinstance(mechanism, RuleMechanism):
        rule = as_rule(mechanism.rule)
        if market.environment.tolerance and not (rule.comparison_based or rule.uses_priors):
            raise NoExactMethodError("its ties go by sums of random tags, which cannot be listed")
        if samples := mechanism._samples(market.environment)[0]:
            return 1 + samples, _value
    return int(mechanism.follows_arrivals and depends_on_values(order)), _value


def _before_lazy(mechanism: Mechanism, market: Market) -> Runner:
    lazy = mechanism.reserve is not None and mechanism.reserve.timing == "lazy"
    acts_last = lazy and market.copies is market
    return (replace(mechanism, reserve=None) if acts_last else mechanism).prepare(market)
