"""Expected values with no simulation noise: by quadrature, or by listing every outcome."""

from auctions.simulation.exact.evaluate import evaluate_exactly
from auctions.simulation.exact.means import NoExactMethodError

__all__ = ["NoExactMethodError", "evaluate_exactly"]
