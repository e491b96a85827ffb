import numpy as np
import pytest

import auctions as au
from auctions.rules import RULES
from auctions.studies import instances

from helpers import cli, one_item

ITEM = one_item(3, au.Uniform(0, 10))


def highest(bids):
    return np.arange(len(bids)) == bids.argmax()


def first_price(bids):
    return highest(bids), highest(bids) * bids


def faults(market, mechanism):
    (found,) = au.audit(market, mechanism).mechanisms
    return {example.fault: example for example in found.counterexamples}


def test_a_first_price_auction_is_caught_with_an_example_that_replays():
    mechanism = au.CustomMechanism(first_price)
    (example,) = faults(ITEM, mechanism).values()
    honest, lying = example.replay(mechanism, ITEM)
    assert example.fault == "profitable misreport"
    assert honest.winners == lying.winners == (example.bidder,)
    assert lying.revenue < honest.revenue
    assert sum(bid > 0 for bid in example.bids) == 1


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda bids: ({0, 1}, np.zeros(3)), {"infeasible"}),
        (lambda bids: ([0.5, 0.5, 0.5], np.zeros(3)), {"infeasible"}),
        (lambda bids: ({0}, [3, 0, 0]), {"loss"}),
        (lambda bids: ({bids.argmin()}, np.zeros(3)), {"not monotone", "profitable misreport"}),
        (lambda bids: (highest(bids), highest(bids) * bids.min()), {"profitable misreport"}),
        (lambda bids, rng: ({int(rng.integers(3))}, np.zeros(3)), set()),
        (lambda bids: (highest(bids), highest(bids) * np.sort(bids)[-2]), set()),
    ],
)
def test_each_kind_of_fault(function, expected):
    assert set(faults(ITEM, au.CustomMechanism(function))) == expected


def test_a_rule_with_the_calculators_payments_passes():
    def shares(bids):
        return bids / (1 + bids.sum())

    mechanism = au.CustomMechanism(lambda bids: (shares(bids), au.myerson_payments(shares, bids)))
    assert au.audit(au.UniformMatroid(2), mechanism, profiles=1).passed


@pytest.mark.parametrize("kind", instances.environments())
def test_every_truthful_mechanism_passes(kind):
    environment = instances.environments()[kind]
    priors = [
        au.Discrete([0.1, 0.2, 0.3]),
        au.Exponential(1),
        au.Discrete([3, 4, 10], [0.7, 0.1, 0.2]),
    ]
    market = au.Market(environment, [priors[i % 3] for i in range(environment.n)])
    mechanisms = [au.VCG(), au.Myerson(), au.VCG(reserve=au.MonopolyReserve(timing="eager"))] + [
        au.OPM(name, reserve=au.SampleReserve())
        for name, rule in RULES.items()
        if issubclass(rule, au.PriceRule) and rule().accepts(environment)
    ]
    result = au.audit(market, mechanisms, profiles=25)
    assert result.passed, result


def test_a_simulation_refuses_a_mechanism_that_oversells():
    with pytest.raises(au.InputError, match="cannot all be served"):
        au.simulate(ITEM, au.CustomMechanism(lambda bids: ({0, 1}, np.zeros(3))), trials=10)


SLOTS = """
environment = { kind = "transversal", neighbors = [[0], [0], [0, 1]] }
bidders = [{ count = 3, distribution = { kind = "uniform", high = 10 } }]
mechanisms = [{ name = "slots", kind = "KIND", rule = "transversal" }]
"""


@pytest.mark.parametrize("seed", range(3))
def test_the_command_catches_the_transversal_selection_rule(tmp_path, seed):
    path = tmp_path / "slots.toml"
    path.write_text(SLOTS.replace("KIND", "prophet"))
    run = cli("audit", path, "--seed", seed)
    assert run.code == 1
    assert "Not monotone: bidder 2" in run.out
    scenario = au.load_scenario(path)
    names = {"market": scenario.market, "mechanism": scenario.mechanisms["slots"]}
    outcomes = [eval(line, names) for line in run.out.split("\n") if "mechanism.run" in line]
    assert sorted(2 in outcome.winners for outcome in outcomes) == [False, True]


def test_the_command_says_that_a_pass_is_no_proof(tmp_path):
    path = tmp_path / "slots.toml"
    path.write_text(SLOTS.replace("KIND", "opm"))
    assert "not a proof" in cli("audit", path, "--profiles", 20).out
    assert cli("audit", path, "--json").json["passed"]


@pytest.mark.parametrize("rule", [au.Partition, au.Graphic, au.Laminar])
def test_sample_threshold_blocks_pass(rule):
    market = au.Market(instances.environments()[rule.name], au.Uniform())
    reserves = None, au.SampleReserve(), au.MonopolyReserve(timing="eager")
    mechanisms = [au.OPM(rule("sample-threshold"), reserve=reserve) for reserve in reserves]
    assert au.audit(market, mechanisms, profiles=25).passed
