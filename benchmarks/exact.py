"""`evaluate_exactly` on large empirical priors, and on SciPy's continuous families."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont

import auctions as au
from benchmarks.release import ROOT, best_time, unpack_release
from benchmarks.timing import at_least, at_most, duration, fastest

HEADER = ("job", "baseline", "ours", "theirs", "ratio", "target", "met")

#: A family is *fast* if its pdf, cdf, sf and ppf on 1,000 points cost at most this many times the
#: lognormal's. The job may then take as many times the lognormal's.
FACTOR = 10

#: `job` on 10,000 values, as an expression for a process that has imported only ``auctions``.
EMPIRICAL_JOB = """auctions.evaluate_exactly(
    auctions.Market(
        auctions.UniformMatroid(3, 1), auctions.Empirical(auctions.LogNormal().sample(10_000, 0))
    ),
    [
        auctions.VCG(),
        auctions.VCG(reserve=auctions.MonopolyReserve()),
        auctions.VCG(reserve=auctions.SampleReserve()),
        auctions.Myerson(),
    ],
)"""


def job(make_priors: Callable[[], Any]) -> None:
    """Three bidders and one item. The priors are made anew, since they keep what they work out."""
    reserves = None, au.MonopolyReserve(), au.SampleReserve()
    market = au.Market(au.UniformMatroid(3, 1), make_priors())
    au.evaluate_exactly(market, [*(au.VCG(reserve=r) for r in reserves), au.Myerson()])


def empirical(size: int) -> au.Empirical:
    return au.Empirical(au.LogNormal().sample(size, 0))


def against_lognormals(size: int) -> list[au.Distribution]:
    return [empirical(size), au.LogNormal(), au.LogNormal()]


def families() -> Iterator[tuple[str, Any]]:
    """SciPy's test parameters, if there is a lowest value; a negative one is shifted to 0."""
    for name, shapes in distcont:
        family = getattr(stats, name)
        if (low := family.support(*shapes)[0]) > -np.inf:
            label = f"{name}({', '.join(f'{shape:.3g}' for shape in shapes)})"
            yield label, family(*shapes, loc=max(-low, 0))


def is_refused(frozen: Any) -> bool:
    try:
        au.as_distribution(frozen)
    except au.DistributionError:
        return True
    return False


def own_functions(frozen: Any, points: int) -> None:
    values = frozen.ppf((np.arange(points) + 0.5) / points)
    for function in (frozen.pdf, frozen.cdf, frozen.sf):
        function(values)


def is_fast(frozen: Any, lognormal: Any) -> bool:
    def ratio(points: int, repeats: int) -> float:
        jobs = partial(own_functions, frozen, points), partial(own_functions, lognormal, 1000)
        own, other = fastest(*jobs, repeats=repeats)
        return own / other

    # Some would take minutes on 1,000 points, and are far over the limit on a few.
    is_hopeless = any(ratio(points, repeats=1) > 3 * FACTOR for points in (1, 30))
    return not is_hopeless and ratio(1000, repeats=3) <= FACTOR


def release_rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        own = best_time(ROOT, EMPIRICAL_JOB)
        other = best_time(unpack_release(Path(folder)), EMPIRICAL_JOB, repeats=1)
    times = duration(own), duration(other), *at_least(other / own, 20)
    yield ["An empirical prior of 10,000 values", "release 0.1.0", *times]


def growth_rows() -> Iterator[list[str]]:
    for label, priors, sizes in (
        ("", empirical, (10**4, 10**5, 10**6)),
        (", against two lognormals", against_lognormals, (10**4, 10**5)),
    ):
        times = fastest(*(partial(job, partial(priors, size)) for size in sizes), repeats=1)
        for (fewer, other), (size, own) in pairwise(zip(sizes, times, strict=True)):
            compared = duration(own), duration(other), *at_most(own / other, 15)
            yield [f"{size:,} values{label}", f"{fewer:,} values", *compared]


def family_rows() -> Iterator[list[str]]:
    lognormal = stats.lognorm(*dict(distcont)["lognorm"])
    times, slow = {}, []
    for name, frozen in families():
        if not is_fast(frozen, lognormal):
            slow.append(name)
        elif not is_refused(frozen):
            jobs = (partial(job, partial(au.as_distribution, f)) for f in (frozen, lognormal))
            times[name] = fastest(*jobs, repeats=2)
    ratios = {name: own / other for name, (own, other) in times.items()}

    def row(label: str, name: str) -> list[str]:
        return [label, "lognorm", *map(duration, times[name]), *at_most(ratios[name], FACTOR)]

    ranked = sorted(ratios, key=ratios.__getitem__)
    median = ranked[len(ranked) // 2]
    yield row(f"The median of {len(ranked)} fast SciPy families", median)
    yield row(f"The slowest of them, {ranked[-1]}", ranked[-1])
    yield from (row(name, name) for name in reversed(ranked[:-1]) if ratios[name] > FACTOR)
    yield [f"Left out, as their own functions are slow: {', '.join(slow)}", *[""] * 6]


def rows() -> Iterator[list[str]]:
    yield from release_rows()
    yield from growth_rows()
    yield from family_rows()
