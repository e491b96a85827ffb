"""SciPy families whose tails or quantiles need work of ours: their values, and how much work."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import auctions as au
from distributions.scipy_continuous import ScipyContinuous

from helpers import one_item

FAMILIES = [
    stats.triang(0.158),
    stats.trapezoid(0.2, 0.8),
    stats.truncnorm(0.1, 2),
    stats.beta(2.3, 1.6),
    stats.genhalflogistic(0.77),
    stats.cosine(loc=np.pi),
    stats.fisk(3.1),
]


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.dist.name)
def test_three_bidders_against_quad_in_few_evaluations(family, monkeypatch):
    sizes, standard = [], ScipyContinuous._standard

    def counted(self, method, x):
        sizes.append(x.size)
        return standard(self, method, x)

    monkeypatch.setattr(ScipyContinuous, "_standard", counted)
    found = au.evaluate_exactly(one_item(3, family), {"v": au.VCG(), "m": au.Myerson()})
    assert len(sizes) < 600
    assert sum(sizes) < 1_000_000

    def second_above(start):
        def chance(x):
            above = family.sf(x)
            return above**2 * (3 - 2 * above)

        top = family.support()[1]
        kinks = {"points": [0.158, 0.2, 0.8]} if top == 1 else {}
        return integrate.quad(chance, start, top, epsabs=1e-12, epsrel=1e-12, **kinks)[0]

    price = optimize.brentq(
        lambda v: v * family.pdf(v) - family.sf(v), *family.ppf([0.01, 0.99]), xtol=1e-14
    )
    low = family.support()[0]
    best = price * (1 - family.cdf(price) ** 3) + second_above(price)
    assert found["v"].revenue.mean == pytest.approx(low + second_above(low), rel=1e-10)
    assert found["m"].revenue.mean == pytest.approx(best, rel=1e-10)


def test_a_rare_sale_at_the_top_of_a_triangle():
    price = 1 - 2.0**-17
    sells = (1 - price) ** 2 / 0.7
    found = au.evaluate_exactly(one_item(1, stats.triang(0.3)), {"p": au.PostedPrices(price)})["p"]
    assert found.revenue.mean == pytest.approx(price * sells, rel=1e-9, abs=0)
    assert found.surplus.mean == pytest.approx(sells * (1 - price) / 3, rel=1e-8, abs=0)
