"""A sweep, for a person to read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from auctions.errors import printable
from auctions.reporting.document import Document, Table
from auctions.reporting.simulation import percent

if TYPE_CHECKING:
    from auctions.studies.sweeps import SweepResult


def method(result: SweepResult) -> str:
    trials = sorted({point.result["trials"] or 0 for point in result.points})
    each = f"{trials[0]:,}" + f" to {trials[-1]:,}" * (len(trials) > 1)
    how = f"of {each} trials. Means per auction; ± gives the 95% interval"
    count = f"{len(result.points):,} point{'s' * (len(result.points) > 1)}"
    return f"{count}{' ' + how if trials[0] else '. Exact means per auction'}."


def sweep_table(result: SweepResult) -> Table:
    rows = result._rows()
    bound = any(row["optimal_revenue_is_bound"] for row in rows)
    share = "of bound" if bound else "of best"
    return Table(
        "",
        [*result.fields, "mechanism", "revenue", share, "welfare", "of best", "sold"],
        [
            [
                *(row[name] for name in (*result.fields, "mechanism", "revenue")),
                percent(row["revenue_ratio"]),
                row["welfare"],
                percent(row["welfare_ratio"]),
                percent(row["sale_rate"]),
            ]
            for row in rows
        ],
        text_columns=len(result.fields) + 1,
    )


def sweep_report(result: SweepResult, *, with_warnings: bool = False) -> Document:
    warnings = [f"Warning: {printable(warning)}" for warning in result.warnings if with_warnings]
    return Document([method(result), sweep_table(result), *warnings])
