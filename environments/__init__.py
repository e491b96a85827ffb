"""Who can be served together. Nothing here knows of prices or priors."""

from environments.base import Environment, Tracker
from environments.checks import ConstraintError
from environments.matroid import Matroid
from environments.partition import PartitionMatroid
from environments.uniform import UniformMatroid

__all__ = [
    "ConstraintError",
    "Environment",
    "Matroid",
    "PartitionMatroid",
    "Tracker",
    "UniformMatroid",
]
