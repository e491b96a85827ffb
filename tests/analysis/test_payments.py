"""The calculator, against integrals that can be done by hand."""

import math

import numpy as np
import pytest

import auctions as au

from helpers import Z, one_item

CURVES = {
    "a threshold": (lambda b: b >= math.pi, 5, math.pi),
    "a threshold at the bid": (lambda b: b >= 5, 5, 5),
    "a tiny threshold": (lambda b: b > 1e-7, 100, 1e-7),
    "a loser": (lambda b: b >= 6, 5, 0),
    "always": (lambda b: 1, 5, 0),
    "a bid of 0": (lambda b: 1, 0, 0),
    "a line": (lambda b: b, 0.8, 0.32),
    "a root": (math.sqrt, 1, 1 / 3),
    "proportional": (lambda b: b / (b + 2), 3, 3 * 0.6 - (3 - 2 * math.log(2.5))),
    "a jump on a slope": (lambda b: b / 2 + 0.25 * (b > 0.3), 1, 0.25 + 0.25 * 0.3),
    "a tiny jump on a slope": (lambda b: b / 2 + 1e-5 * (b > 0.3), 1, 0.25 + 3e-6),
    "a staircase that looks like a line": (lambda b: math.floor(b * 1024) / 1024, 1, 1025 / 2048),
    "a steep logistic": (lambda b: 0.5 + math.tanh(1e4 * (b - 0.37)) / 2, 1, 0.37),
}


@pytest.mark.parametrize("tolerance", [1e-5, 1e-9])
@pytest.mark.parametrize("name", CURVES)
def test_the_stated_tolerance_holds(name, tolerance):
    allocation, bid, payment = CURVES[name]
    assert abs(au.myerson_payment(allocation, bid, tolerance=tolerance) - payment) <= tolerance


def test_random_jumps_on_a_curve():
    rng = np.random.default_rng(0)
    for _ in range(20):
        at, size = rng.random(6), 10 ** rng.uniform(-8, -1, 6)
        found = au.myerson_payment(lambda b, at=at, size=size: b * b + size @ (b >= at), 1)
        assert found == pytest.approx(2 / 3 + size @ at, abs=1e-9)


def test_a_position_auction():
    def clicks(bids):
        return np.array([1, 0.5, 0])[np.argsort(np.argsort(-bids))]

    assert au.myerson_payments(clicks, [10, 6, 2]) == pytest.approx([4, 1, 0], abs=1e-9)
    curve = au.payment_curve(clicks, [10, 6, 2], 2, [1, 7, 11])
    assert curve.allocation.tolist() == [0, 0.5, 1]
    assert curve.payment == pytest.approx([0, 3, 8], abs=1e-9)


def test_a_rule_that_is_not_monotone_is_refused_with_two_bids():
    def second_highest(bids):
        return {int(np.argsort(bids)[-2])}

    with pytest.raises(au.NotMonotoneError, match="not monotone for bidder") as refusal:
        au.myerson_payments(second_highest, [7, 5, 3])
    error, bids = refusal.value, np.array([[7.0, 5, 3]] * 2)
    bids[:, error.bidder] = error.bids
    assert error.bids[0] < error.bids[1]
    assert [error.bidder in second_highest(row) for row in bids] == [True, False]


def assert_curve(curve, allocation, payment):
    assert (np.abs(curve.allocation - allocation) <= Z * curve.allocation_stderr + 1e-12).all()
    assert (np.abs(curve.payment - payment) <= Z * curve.payment_stderr + 1e-12).all()


@pytest.mark.parametrize("rule", [au.VCG(), lambda bids: {bids.argmax()}])
def test_the_interim_second_price_auction(rule):
    grid = np.array([0.3, 0.6, 1])
    curve = au.interim_curve(rule, one_item(3, au.Uniform(0, 1)), 1, grid)
    assert_curve(curve, grid**2, 2 * grid**3 / 3)


def test_a_rule_that_is_monotone_only_on_average():
    def lottery(bids, rng):
        # The same toss favours her for some bids and her rival for others.
        toss = rng.random() if bids[1] % 1 < 0.5 else 1 - rng.random()
        return {int(toss < bids[1] / bids.sum())}

    grid = np.array([1.0, 3])
    curve = au.interim_curve(lottery, [2, 0], 1, grid, trials=1500)
    share = grid / (grid + 2)
    assert_curve(curve, share, grid * share - (grid - 2 * np.log(1 + grid / 2)))


def test_an_interim_curve_that_falls_is_refused():
    with pytest.raises(au.NotMonotoneError):
        au.interim_curve(lambda bids: {bids.argmin()}, one_item(2, au.Uniform(0, 1)), 0, trials=200)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: au.myerson_payment(lambda b: math.nan, 1), "give a probability"),
        (lambda: au.myerson_payment(lambda b: None, 1), "give a probability"),
        (lambda: au.myerson_payment(lambda b: 1, -1), "bid must be a number"),
        (lambda: au.myerson_payments(lambda bids: [0], [1, 2]), "2 finite numbers"),
        (lambda: au.myerson_payments(lambda bids, rng: {0}, [1, 2]), "use interim_curve"),
        (lambda: au.myerson_payments(au.VCG(), [1, 2]), "allocation_rule"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(au.InputError, match=message):
        call()
