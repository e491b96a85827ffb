"""Plots of results. Each takes and returns Matplotlib axes."""

from __future__ import annotations

from typing import TYPE_CHECKING

from auctions.errors import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from auctions.simulation import SimulationResult

#: From Okabe and Ito's palette, which the colour-blind can tell apart.
BLUE, ORANGE = "#0072B2", "#D55E00"


def plot_mechanisms(result: SimulationResult, ax: Axes | None = None) -> Axes:
    """Each mechanism's share of the optimal revenue and welfare, with intervals and guarantees."""
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots(figsize=(7.5, 1.6 + 0.55 * len(result)), layout="constrained")
    for measure, offset, colour, marker in (
        ("revenue", -0.16, BLUE, "o"),
        ("welfare", 0.16, ORANGE, "s"),
    ):
        ratios = {
            row + offset: ratio
            for row, mechanism in enumerate(result.mechanisms)
            if (ratio := getattr(mechanism, f"{measure}_ratio")) is not None
        }
        bounds = {
            row + offset: bound
            for row, mechanism in enumerate(result.mechanisms)
            if (bound := getattr(mechanism.guarantee, measure)) is not None
        }
        if ratios:
            means = [ratio.mean for ratio in ratios.values()]
            margins = [ratio.interval[1] - ratio.mean for ratio in ratios.values()]
            ax.errorbar(means, list(ratios), xerr=margins, fmt=marker, color=colour, label=measure)
        if bounds:
            label = f"{measure} proved"
            ax.plot(list(bounds.values()), list(bounds), "|", ms=13, color=colour, label=label)
    ax.set_yticks(range(len(result)), [printable(name) for name in result], parse_math=False)
    ax.set_ylim(len(result) - 0.5, -0.5)
    ax.set_xlim(0, max(1.04, ax.get_xlim()[1]))
    bound = " (for revenue, of the copies' bound)" * result.optimal_revenue_is_bound
    ax.set_xlabel(f"share of the optimum{bound}, with 95% intervals")
    ax.grid(axis="x", alpha=0.3)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False)
    return ax
