"""What a trace holds."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from auctions.mechanisms import Outcome
from auctions.reporting.html import fragment
from auctions.reporting.trace import amount, name_of, trace_report
from environments import Environment

#: The version of the JSON that traces are written as.
FORMAT = 1


@dataclass(frozen=True)
class TraceStep:
    """One step, in words and in numbers.

    Attributes
    ----------
    kind
        ``market``, ``samples``, ``prices``, ``reserves``, ``arrival``, ``bids``, ``winners``,
        ``payments`` or ``prophet``.
    bidders
        Whom it is about. A unit-demand buyer is all of her pairs.
    prices
        At an arrival, the price of each of those, with the reserve in it; None is no offer.
    served
        The winners so far; in the last step, the prophet's.
    """

    kind: str
    title: str
    text: tuple[str, ...]
    bidders: tuple[int, ...] = ()
    prices: tuple[float | None, ...] = ()
    served: tuple[int, ...] = ()


@dataclass(frozen=True, repr=False)
class Trace:
    """The ``steps`` of one auction, its ``outcome``, and the best set in hindsight."""

    mechanism: str
    environment: Environment
    seed: int
    bids: tuple[float, ...]
    samples: tuple[tuple[float, ...], ...]
    steps: tuple[TraceStep, ...]
    outcome: Outcome
    prophet_winners: tuple[int, ...]
    prophet_welfare: float

    def __repr__(self) -> str:
        return trace_report(self).as_text()

    def _repr_html_(self) -> str:
        return fragment(trace_report(self))

    def to_dict(self) -> dict[str, Any]:
        """The trace as ``auctions trace --json`` writes it."""
        return {
            "format": FORMAT,
            "mechanism": self.mechanism,
            "seed": self.seed,
            "labels": [str(label) for label in self.environment.labels],
            "bids": self.bids,
            "samples": self.samples,
            "steps": [asdict(step) for step in self.steps],
            "winners": self.outcome.winners,
            "payments": self.outcome.payments,
            "revenue": self.outcome.revenue,
            "welfare": self.outcome.welfare,
            "prophet": {"winners": self.prophet_winners, "welfare": self.prophet_welfare},
        }


def name(environment: Environment, bidder: int) -> str:
    return name_of(environment.labels[bidder])


def names(environment: Environment, bidders: Iterable[int]) -> str:
    return ", ".join(name(environment, bidder) for bidder in bidders) or "nobody"


def listed(environment: Environment, numbers: Iterable[float]) -> str:
    """One number for each bidder."""
    if len(set(numbers := list(numbers))) == 1 and len(numbers) > 1:
        return f"{amount(numbers[0])} for everyone"
    return ", ".join(f"{amount(x)} ({name(environment, i)})" for i, x in enumerate(numbers))
