"""A matroid's best basis, kept up to date by exchanges while the weights change."""
