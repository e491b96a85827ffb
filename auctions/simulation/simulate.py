"""Run mechanisms on common random draws."""

import math
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

from auctions.analysis.guarantees import guarantee
from auctions.foundation.errors import HeavyTailWarning, PrecisionWarning
from auctions.foundation.pace import paced
from auctions.foundation.validation import whole
from auctions.foundation.workers import local_workers, worker_count
from auctions.market import Market, checked_market
from auctions.mechanisms.lineup import Mechanisms, by_name, check_size
from auctions.orders import Order, checked_order
from auctions.simulation.bidders import Bidders
from auctions.simulation.blocks import Job, Total, run_blocks
from auctions.simulation.cautions import gather
from auctions.simulation.faster import faster_rules
from auctions.simulation.missing import LOTTERY, reasons_for
from auctions.simulation.precision import (
    FIRST_ROUND,
    MOST_TRIALS,
    checked_precision,
    shortfall,
    trials_needed,
)
from auctions.simulation.record import MechanismResult, rule_table
from auctions.simulation.results import SimulationResult
from auctions.simulation.stress import stress_size
from auctions.simulation.sums import ANY_SALE, REVENUE, UNITS, WELFARE
from auctions.simulation.tails import peak_warnings, tail_warnings
from auctions.simulation.tally import (
    OPTIMAL_REVENUE,
    OPTIMAL_WELFARE,
    Experiment,
    Tally,
    has_two_orders,
    series_index,
)

DEFAULT_TRIALS = 100_000
MAX_TRIALS = 10**12


def simulate(
    market: Market,
    mechanisms: Mechanisms,
    *,
    trials: int | None = None,
    precision: float | str | None = None,
    seed: int = 0,
    order: Order = "given",
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> SimulationResult:
    """Estimate each mechanism's revenue and welfare, and their shares of the optimum.

    All mechanisms face the same values and samples, and adding one changes no other's result.

    Parameters
    ----------
    market
        The environment and the priors.
    mechanisms
        Mechanisms by name; or one, or a list, which are then named by `Mechanism.describe`.
    trials
        How many auctions to draw; by default 100,000. Memory does not depend on it.
    precision
        Draw until the 95% interval of every revenue, welfare and ratio is within this share of its
        mean, such as 0.001 or ``"0.1%"``. ``trials`` is then the cap, by default 100 million.
        A ``caution`` keeps it from being met, unless what is in doubt lies well within it.
    seed
        The same seed gives the same result.
    order
        How bidders arrive at a posted-price mechanism: ``given``, ``random``, by ``increasing``
        or ``decreasing`` value, or as a list of their numbers. ``worst`` finds in each trial the
        order that gives the least revenue, and the one that gives the least welfare.
    workers
        How many processes to run on this machine. The result is the same for any number.
    executor
        Any `concurrent.futures.Executor` to run on instead; ``workers`` then says how many tasks
        it can run at once.
    progress
        Called now and then with the trials done and the trials in all. With or without it, a run
        that will take over a minute soon says how long, through the logger ``auctions``.

    Warns
    -----
    HeavyTailWarning
        Where a heavy tail, or too few rare events, make an interval untrustworthy. The mechanism's
        ``caution`` then says which, or the result's for a benchmark.
    PrecisionWarning
        Where the cap comes before the precision.

    Examples
    --------
    >>> import auctions as au
    >>> market = au.Market(au.UniformMatroid(n=2, k=1), au.Uniform(0, 1))
    >>> mechanisms = {"plain": au.VCG(), "reserve": au.VCG(reserve=au.FixedReserve(0.5))}
    >>> result = au.simulate(market, mechanisms)
    >>> [round(each.revenue.mean, 2) for each in result.values()]  # 1/3 and 5/12
    [0.33, 0.42]
    """
    market = checked_market(market)
    named = by_name(mechanisms, market)
    check_size(market.n, len(named))
    share = None if precision is None else checked_precision(precision)
    if trials is None:
        trials = DEFAULT_TRIALS if share is None else MOST_TRIALS
    trials, seed = whole("trials", trials, 2, MAX_TRIALS), whole("seed", seed)
    order = checked_order(order, market.environment)
    named = {name: mechanism.resolve(market, order) for name, mechanism in named.items()}
    job = Job(market, list(named.values()), seed, order, trials)
    job.experiment  # noqa: B018 - refuses what does not fit before any worker starts
    workers = worker_count(workers, executor)
    own = executor is None and min(workers, job.blocks) > 1
    goal: float = trials if share is None else min(FIRST_ROUND, trials)
    advice = partial(faster_rules, job.mechanisms, market.environment)
    with (
        local_workers(workers) if own else nullcontext(executor) as pool,
        paced(goal, progress, workers * job.trials_in(1), advice) as report,
    ):
        total, done = Total(job.largest_task), 0
        while True:
            first, end = done, job.blocks_for(goal)
            try:
                for blocks, tally in run_blocks(job, first, end, pool, workers, cancel=not own):
                    total.add(blocks, tally)
                    done += blocks
                    report(job.trials_in(done), job.trials_in(end))
            except (BrokenExecutor, KeyboardInterrupt) as error:
                if job.trials_in(done) > 1:
                    vars(error)["_finished"] = job, list(named), total
                raise
            result = summarise(job.experiment, list(named), total.tally(), share)
            if share is None or result.widest_interval <= share or done == job.blocks:
                break
            goal = trials_needed(result, share)

    for message in result.warnings:
        warnings.warn(message, HeavyTailWarning, stacklevel=2)
    if share is not None and result.widest_interval > share:
        result = replace(result, warnings=(*result.warnings, shortfall(result, share)))
        warnings.warn(result.warnings[-1], PrecisionWarning, stacklevel=2)
    return result


def finished_before(error: BaseException) -> SimulationResult | None:
    """The result of the trials, if any, that `simulate` had done when this error stopped it."""
    if "_finished" not in vars(error):
        return None
    job, names, total = vars(error)["_finished"]
    result = summarise(job.experiment, names, total.tally(), None)
    warning = f"The run was cut short. These are the results of its first {result.trials:,} trials."
    return replace(result, warnings=(warning, *result.warnings))


def summarise(
    experiment: Experiment, names: Sequence[str], tally: Tally, precision: float | None
) -> SimulationResult:
    market, order, totals = experiment.market, experiment.order, tally.totals
    evidence, results = gather(experiment, tally, precision), []
    for position, (name, mechanism) in enumerate(zip(names, experiment.mechanisms, strict=True)):
        revenue, welfare = series_index(position, REVENUE), series_index(position, WELFARE)
        pays, sale_rate = mechanism.charges, totals.estimate(series_index(position, ANY_SALE))
        # Under the worst order, revenue and welfare come from different arrivals.
        gains = pays and not has_two_orders(mechanism, order)
        measures = {
            "revenue": totals.estimate(revenue) if pays else None,
            "welfare": totals.estimate(welfare),
            "revenue_ratio": totals.ratio(revenue, OPTIMAL_REVENUE) if pays else None,
            "welfare_ratio": totals.ratio(welfare, OPTIMAL_WELFARE),
            "surplus": totals.difference(welfare, revenue) if gains else None,
            "sale_rate": None if math.isnan(sale_rate.mean) else sale_rate,
            "units_sold": totals.estimate(series_index(position, UNITS)),
        }
        results.append(
            MechanismResult(
                name=name,
                **measures,
                missing=reasons_for(measures, mechanism, order, LOTTERY),
                guarantee=guarantee(market, mechanism, order),
                rule=rule_table(mechanism),
                note=mechanism.note(market),
                bidders=Bidders(
                    market.environment.labels,
                    tally.bidders[position],
                    pays,
                    gains,
                    evidence.bidders[position],
                ),
                caution=evidence.of_mechanism(position, pays, gains),
            )
        )
    unbounded = tail_warnings(market, tally, stress_size(market, totals.count, order) > 0)
    tails = unbounded or peak_warnings(tally)
    benchmarks = evidence.of_benchmarks()
    cautions = [benchmarks, *(f"{m.name}: {m.caution}" for m in results if m.caution)]
    charges = [mechanism.charges for mechanism in experiment.mechanisms]
    return SimulationResult(
        trials=totals.count,
        seed=experiment.seed,
        order=order,
        optimal_welfare=totals.estimate(OPTIMAL_WELFARE),
        optimal_revenue=totals.estimate(OPTIMAL_REVENUE),
        optimal_revenue_is_bound=market.is_multi_parameter,
        mechanisms=tuple(results),
        warnings=(*tails, *filter(None, cautions)),
        _totals=totals,
        precision=precision,
        caution=benchmarks or next(iter(tails), None),
        _evidence=evidence,
        _widest_doubt=evidence.widest_doubt(charges) if precision and not unbounded else math.inf,
    )
