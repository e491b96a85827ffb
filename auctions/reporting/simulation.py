"""A simulation's result, for a person to read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from auctions.errors import printable
from auctions.reporting.document import Document, Table

if TYPE_CHECKING:
    from auctions.estimate import Estimate
    from auctions.simulation import SimulationResult


def percent(share: Estimate | float | None) -> str | None:
    if share is None:
        return None
    return f"{share if isinstance(share, float) else share.mean:.1%}"


def method(result: SimulationResult) -> str:
    order = result.order if isinstance(result.order, str) else "listed"
    if result.trials is None:
        return f"Exact means per auction, {order} order."
    return (
        f"{result.trials:,} trials, seed {result.seed}, {order} order. "
        "Means per auction; ± gives the 95% interval."
    )


def benchmarks(result: SimulationResult) -> str:
    if not result.optimal_revenue_is_bound:
        return (
            f"Optimal revenue {result.optimal_revenue}, optimal welfare {result.optimal_welfare}."
        )
    return (
        f"Revenue bound {result.optimal_revenue}, optimal welfare {result.optimal_welfare}.\n"
        "The bound is Myerson's revenue on the copies. It holds for deterministic mechanisms; "
        "lotteries can earn more."
    )


def simulation_report(
    result: SimulationResult,
    *,
    per_bidder: bool = False,
    baseline: str | None = None,
    with_warnings: bool = False,
) -> Document:
    parts: list[str | Table] = [
        method(result) + "\n" + benchmarks(result),
        Table(
            "",
            [
                "mechanism",
                "revenue",
                "of bound" if result.optimal_revenue_is_bound else "of best",
                "proved",
                "welfare",
                "of best",
                "proved",
                "sold",
            ],
            [
                [
                    m.name,
                    m.revenue,
                    percent(m.revenue_ratio),
                    percent(m.guarantee.revenue),
                    m.welfare,
                    percent(m.welfare_ratio),
                    percent(m.guarantee.welfare),
                    percent(m.sale_rate),
                ]
                for m in result.mechanisms
            ],
        ),
    ]
    if notes := [
        f"  {printable(m.name)}: {printable(m.note)}" for m in result.mechanisms if m.note
    ]:
        parts.append("Notes:\n" + "\n".join(notes))
    if unproved := _unproved(result):
        parts.append("Why nothing is proved:\n" + "\n".join(unproved))
    if baseline is not None:
        gains = {name: result.difference(name, baseline) for name in result if name != baseline}
        parts.append(
            Table(
                f"Gain over {baseline}, on the same draws",
                ["mechanism", "revenue", "welfare"],
                [[name, gain.revenue, gain.welfare] for name, gain in gains.items()],
            )
        )
    if per_bidder:
        parts += [
            Table(
                f"Bidders under {m.name}",
                ["bidder", "win rate", "payment", "surplus"],
                [[b.label, b.win_rate, b.payment, b.surplus] for b in m.bidders]
                + [["all", m.units_sold, m.revenue, m.surplus]],
            )
            for m in result.mechanisms
        ]
    if with_warnings:
        parts += [f"Warning: {printable(warning)}" for warning in result.warnings]
    return Document(parts)


def _unproved(result: SimulationResult) -> list[str]:
    """One line for each mechanism with no bound at all, or none on the revenue that it aims at."""
    return [
        f"  {printable(m.name)}{'' if m.guarantee.welfare is None else ' (revenue)'}: "
        f"{m.guarantee.revenue_reason}"
        for m in result.mechanisms
        if m.guarantee.revenue is None and (m.revenue is not None or m.guarantee.welfare is None)
    ]


def finding(result: SimulationResult) -> str:
    """Which mechanism earns most, and whether its lead is more than noise."""
    measure = "revenue" if any(m.revenue for m in result.mechanisms) else "welfare"
    ranked = sorted(
        (m for m in result.mechanisms if getattr(m, measure)),
        key=lambda m: -getattr(m, measure).mean,
    )
    if not ranked:
        return benchmarks(result)
    best, share = ranked[0], percent(getattr(ranked[0], f"{measure}_ratio"))
    whole = "bound" if measure == "revenue" and result.optimal_revenue_is_bound else "optimum"
    earns = f"{getattr(best, measure)} per auction" + f", or {share} of the {whole}" * bool(share)
    if len(ranked) == 1:
        return f"“{best.name}” has a {measure} of {earns}."
    leads = {m.name: getattr(result.difference(best.name, m.name), measure) for m in ranked[1:]}
    level = 1 - 0.05 / (len(ranked) - 1)  # any of them might have come out on top
    noise = 1e-9 * getattr(best, measure).mean
    if close := [name for name, lead in leads.items() if lead.interval_at(level)[0] <= noise]:
        return (
            f"“{best.name}” has a {measure} of {earns}. None is higher, "
            f"but it is not clearly ahead of “{'” or “'.join(close)}”."
        )
    return (
        f"“{best.name}” has the highest {measure}: {earns}. "
        f"It is ahead of the next, “{ranked[1].name}”, by {leads[ranked[1].name]}."
    )
