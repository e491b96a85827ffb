"""What an exact method returns, and how it declines."""

from dataclasses import dataclass

from auctions.errors import InputError


class NoExactMethodError(InputError):
    """No exact method applies. The message says why; a simulation still works."""


@dataclass(frozen=True)
class Means:
    """Expected values per auction. None is what the method cannot give."""

    revenue: float | None
    welfare: float | None
    units_sold: float | None = None
    sale_rate: float | None = None
