"""A sweep, for a person to read."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from auctions.errors import printable
from auctions.reporting.document import Document, Table
from auctions.reporting.simulation import percent

if TYPE_CHECKING:
    from auctions.studies.sweeps import SweepResult


def describe(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {flat(value)}" for name, value in settings.items())


def flat(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def findings(result: SweepResult) -> list[str]:
    """For each mechanism, where its revenue is highest and lowest; or failing that its welfare."""
    by_name: dict[str, list[dict[str, Any]]] = {}
    for row in result._rows():
        by_name.setdefault(row["mechanism"], []).append(row)
    found = []
    for name, rows in by_name.items():
        measure = "revenue" if rows[0]["revenue"] else "welfare"
        ranked = sorted((row for row in rows if row[measure]), key=lambda row: row[measure].mean)
        low, high = (
            [f"{row[measure]} at {describe({f: row[f] for f in result.fields})}" for row in end]
            for end in (ranked[:1], ranked[-1:])
        )
        if high:
            span = f"is {high[0]}" if low == high else f"goes from {low[0]} up to {high[0]}"
            found.append(f"{name}: the {measure} {span}.")
    return found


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
