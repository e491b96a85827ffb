"""Integrals, roots and far tails, against closed forms."""

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import auctions as au
from distributions.integral import Integral
from distributions.poisson_binomial import law_below
from distributions.remembered import MAX_POINTS, Remembered
from distributions.roots import crossing


class Counted:
    def __init__(self, function):
        self.function, self.sizes = function, []

    def __call__(self, points):
        self.sizes.append(points.size)
        return self.function(points)


def test_more_jumps_on_knots_than_the_limit_on_panels_cost_five_points_each():
    count = 300_000
    steps = Counted(lambda x: np.floor(x - 1e9))
    total = Integral(steps, 1e9 + np.arange(count + 1.0)).total
    assert total == count * (count - 1) / 2
    assert sum(steps.sizes) == 5 * count


def test_a_jump_between_many_knots_is_still_found():
    jump = 0.123456789
    found = Integral(lambda x: np.exp(x) * (x > jump), np.linspace(0, 1, 5000))
    assert found.total == pytest.approx(np.e - np.exp(jump), rel=1e-11)
    assert found.up_to(np.array([0.7]))[0] == pytest.approx(np.exp(0.7) - np.exp(jump), rel=1e-11)


def roots_of(function, target, low, high, strict=False):
    bracket = np.full_like(target, low), np.full_like(target, high)
    with np.errstate(all="ignore"):
        return crossing(function, target, bracket, tuple(map(function, bracket)), strict)


def test_a_curved_function_is_inverted_without_bisection():
    target, log = np.linspace(0.1, 1.3, 50), Counted(np.log)
    assert roots_of(log, target, 1.0, 4.0) == pytest.approx(np.exp(target), rel=2e-13)
    assert len(log.sizes) < 20


@pytest.mark.parametrize(("strict", "roots"), [(False, [2, 3, 3]), (True, [3, 3, 4])])
def test_a_jump_is_found_to_the_last_float(strict, roots):
    assert roots_of(np.floor, np.array([2, 2.5, 3]), 0.3, 7.1, strict).tolist() == roots


def test_answers_are_remembered_until_the_table_is_full():
    root = Counted(np.sqrt)
    remembered = Remembered(root)
    for points in ([9, 1, 4], [4, 16, 9, 0], [16, 1], range(20, 20 + MAX_POINTS), [1, 4]):
        assert remembered(np.array(points, float)).tolist() == np.sqrt(points).tolist()
    assert root.sizes == [3, 2, MAX_POINTS, 2]


@pytest.mark.parametrize("chance", [0, 1e-12, 0.3, 1 - 2.0**-30, 1])
def test_every_binomial_probability_keeps_its_digits(chance):
    p = mp.mpf(chance)
    law = [float(mp.binomial(20, j) * p**j * (1 - p) ** (20 - j)) for j in range(21)]
    found = law_below(30, [(20, np.array([chance], float))], 1)[:, 0]
    assert found == pytest.approx(law, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("family", "values", "tail"),
    [
        (stats.triang(0.158), 1 - np.logspace(-6, -2, 9), lambda v: (1 - v) ** 2 / 0.842),
        (stats.trapezoid(0.2, 0.8), 1 - np.logspace(-6, -2, 9), lambda v: (1 - v) ** 2 / 0.32),
        (stats.fisk(3, scale=2), np.logspace(1, 90, 30), lambda v: 1 / (1 + (v / 2) ** 3)),
        (
            stats.cosine(loc=np.pi),
            2 * np.pi - np.logspace(-5, -3, 5),
            lambda v: (2 * np.pi - v) ** 3 / (12 * np.pi) * (1 - (2 * np.pi - v) ** 2 / 20),
        ),
    ],
)
def test_tails_in_which_one_less_the_cdf_or_the_density_has_few_digits(family, values, tail):
    assert au.as_distribution(family).sf(values) == pytest.approx(tail(values), rel=1e-9, abs=0)


def test_a_mean_that_scipy_leaves_to_its_fallback():
    # Shifted to start at 0, it is the largest of ten exponential values.
    mean = au.as_distribution(stats.kappa4(0.1, 0, loc=-np.log(0.1))).mean
    assert mean == pytest.approx(sum(1 / j for j in range(1, 11)), rel=1e-13)
