"""Full-information rules: baselines that know the priors, to show what knowing them would add."""
