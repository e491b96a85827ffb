"""A scenario over a grid of its fields."""

from auctions.studies.sweeps.results import SweepPoint, SweepResult
from auctions.studies.sweeps.run import sweep

__all__ = ["SweepPoint", "SweepResult", "sweep"]
