"""The sample-based rules that came after the paper, and the choice among them."""

import numpy as np
import pytest

import auctions as au
from auctions.rules import RULES
from auctions.studies import instances

import oracles
from helpers import Z, assert_near, cli, one_item, only

TIED = [
    au.Discrete([0, 1]),
    au.Discrete([1, 2], [0.7, 0.3]),
    au.Constant(1),
    au.Discrete([2, 9], [0.9, 0.1]),
]
ST = "sample-threshold"


def exact_ratio(market, mechanism, order="given"):
    return only(au.evaluate_exactly(market, mechanism, order=order)).welfare_ratio.mean


@pytest.mark.parametrize(
    "matroid",
    [
        au.UniformMatroid(4, 1),
        au.UniformMatroid(4, 2),
        au.GraphicMatroid([(0, 1), (1, 2), (0, 2), (2, 2)]),
        au.GraphicMatroid([(0, 1), (0, 1), (1, 2), (0, 2)]),
        au.LaminarMatroid([[0, 1], [3], [0, 1, 2, 3]], [1, 0, 2]),
        au.LaminarMatroid([[1, 3], [0, 1, 2, 3]], [1, 2]),
        au.TransversalMatroid([[0], [0, 1], [], [1]]),
        au.TransversalMatroid([[0], [0, 1], [1], [1]]),
    ],
)
def test_sample_exchange_earns_exactly_half(matroid):
    for shift, order in enumerate(["given", (2, 0, 3, 1)]):
        market = au.Market(matroid, TIED[shift:] + TIED[:shift])
        assert exact_ratio(market, au.OPM(au.SampleExchange(False)), order) == pytest.approx(
            0.5, abs=1e-12
        )
    assert exact_ratio(market, au.OPM(au.SampleExchange()), order) > 0.5


def test_sample_exchange_is_no_any_order_rule():
    market, mechanism = one_item(8, au.Uniform(1, 1.1)), au.OPM(au.SampleExchange(top_up=False))
    result = only(au.simulate(market, mechanism, order="decreasing", trials=20_000))
    assert result.guarantee.welfare is None
    assert abs(result.welfare_ratio.mean - 0.5) > Z * result.welfare_ratio.stderr


def test_the_prices_of_one_sale():
    def prices(rule, environment, samples):
        return [
            au.OPM(rule).open(environment, samples).offer(i).price for i in range(environment.n)
        ]

    assert prices(ST, au.UniformMatroid(4, 2), [5, 9, 1, 7]) == [7] * 4
    assert prices(ST, au.UniformMatroid(2, 3), [5, 9]) == [0] * 2
    # 100 − √(200 ln 100) is 69.7, and the 69th highest of 1 to 200 is 132.
    assert (
        prices(au.SampleThreshold(large_k=True), au.UniformMatroid(200, 100), range(1, 201))[0]
        == 132
    )
    blocks = au.PartitionMatroid([[0, 1], [2, 3, 4]], [1, 2])
    assert prices(au.Partition(ST), blocks, [3, 8, 1, 6, 4]) == [8, 8, 4, 4, 4]
    path = au.BipartiteMatching([(0, 0), (1, 0), (1, 1), (2, 1), (2, 2)])
    assert prices("vertex-prices", path, [1, 9, 2, 3, 4]) == [9, 9, 9, 4, 4]


@pytest.mark.parametrize(
    ("rule", "kind", "ratio"),
    [
        (au.SampleThreshold(), "uniform", 1 / 2),
        (au.Partition(ST), "partition", 1 / 2),
        (au.Graphic(ST), "graphic", 1 / 4),
        (au.Laminar(ST), "laminar", 1 / (6 * 3**0.5)),
        (au.VertexPrices(), "matching", 1 / 16),
    ],
)
def test_the_ratios_hold_in_the_worst_order(rule, kind, ratio):
    rng = np.random.default_rng(0)
    for _ in range(3):
        environment = oracles.MAKERS[kind](rng, 3)[0]
        market = au.Market(environment, [TIED[i] for i in rng.permutation(4)[:3]])
        result = only(au.evaluate_exactly(market, au.OPM(rule), order="worst"))
        assert result.guarantee.welfare == pytest.approx(ratio)
        assert result.welfare_ratio is None or result.welfare_ratio.mean >= ratio - 1e-12
    for priors in (au.Uniform(0, 1), au.LogNormal(0, 0.5)):
        market = au.Market(oracles.MAKERS[kind](rng, 6)[0], priors)
        reserves = au.MonopolyReserve(), au.SampleReserve(), au.MonopolyReserve(timing="eager")
        mechanisms = [au.OPM(rule, reserve=r) for r in reserves]
        proved = list(au.simulate(market, mechanisms, trials=4000).mechanisms)
        if kind != "matching":  # one price for each block
            proved.append(only(au.simulate(market, mechanisms[2], order="worst", trials=4000)))
        for each in proved:
            assert each.revenue_ratio.mean + Z * each.revenue_ratio.stderr >= each.guarantee.revenue


def test_a_reserve_takes_a_second_sample():
    triangle, reserve = au.GraphicMatroid([(0, 1), (1, 2), (0, 2)]), au.SampleReserve()
    rules = au.Graphic(), au.Graphic(ST), au.SampleExchange()
    assert [au.OPM(r, reserve=reserve).samples_needed(triangle) for r in rules] == [1, 2, 2]


@pytest.mark.parametrize("order", ["given", "increasing"])
@pytest.mark.parametrize("kind", [*instances.environments(), "buyers"])
def test_no_sample_rule_has_a_better_guarantee_than_auto(kind, order):
    environments = instances.environments() | {"buyers": instances.unit_demand()}
    market = au.Market(environments[kind], au.Uniform(0, 1))
    rules = [rule() for rule in RULES.values() if not rule.uses_priors]
    rules += [au.Partition(ST), au.Graphic(ST), au.Laminar(ST)]
    for posted in (au.OPM, au.SPM):
        bounds = [
            au.guarantee(market, posted(rule), order).welfare or 0
            for rule in rules
            if rule.runs_on(market.environment) and rule != au.Auto()
        ]
        assert (au.guarantee(market, posted(), order).welfare or 0) == max(bounds)


def test_the_result_says_which_rule_auto_took():
    market = au.Market(instances.environments()["graphic"], au.Uniform(0, 1))
    blocks = {"kind": "graphic", "block_rule": ST}
    assert only(au.simulate(market, au.OPM(), trials=10)).rule == {"kind": "sample-exchange"}
    assert (
        only(
            au.simulate(market, au.OPM(reserve=au.MonopolyReserve(timing="eager")), trials=10)
        ).rule
        == blocks
    )
    auto, named = au.simulate(
        market, [au.OPM(), au.OPM(au.Graphic(ST))], trials=99, order="increasing"
    ).mechanisms
    assert (auto.rule, auto.welfare) == (blocks, named.welfare)
    assert auto.note == "auto took graphic (block_rule = sample-threshold)"
    with pytest.raises(au.InputError, match="no sample-based rule serves"):
        au.OPM().run(au.ExplicitFamily([[0], [1, 2]]), [1, 2, 3])


@pytest.mark.parametrize("order", ["given", "random", "worst"])
def test_a_scenario_with_no_mechanisms_compares_all_that_apply(tmp_path, order):
    path = tmp_path / "bare.toml"
    path.write_text(
        'environment = {kind = "uniform", k = 2}\n'
        'bidders = [{count = 8, distribution = {kind = "uniform"}},'
        '{distribution = {kind = "exponential"}}]'
    )
    run = cli("simulate", path, "--json", "--trials", 50, "--order", order)
    names = {mechanism["name"] for mechanism in run.json["mechanisms"]}
    assert {"VCG", "Myerson", "OPM auto", "OPM rehearsal", "SPM free-order"} <= names
    assert "OPM rank-one" not in names
    assert (
        ("OPM magician" in names) == (order == "given") == ("'OPM magician' is left" not in run.err)
    )


def test_more_samples_lead_to_the_monopoly_price():
    counts = (1, 4, 32, 1000)
    mechanisms = [au.VCG(reserve=au.SampleReserve(m)) for m in counts]
    result = au.simulate(one_item(1, au.Uniform(0, 1)), mechanisms, trials=20_000)
    revenues = [mechanism.revenue.mean for mechanism in result.mechanisms]
    assert revenues == sorted(revenues)
    assert_near(result.mechanisms[0].revenue, 1 / 6)
    assert_near(result.mechanisms[-1].revenue, 1 / 4)
    assert result.mechanisms[1].guarantee.revenue is None


@pytest.mark.parametrize(("guard", "price"), [(0, 50), (0.25, 50), (0.3, 3), (1, 1)])
def test_a_guard_keeps_an_outlier_from_setting_the_reserve(guard, price):
    mechanism = au.VCG(reserve=au.SampleReserve(4, guard))
    assert mechanism.run(au.UniformMatroid(1), [99], samples=[[3], [1], [50], [4]]).revenue == price
