"""Ready-made experiments that run many simulations."""
