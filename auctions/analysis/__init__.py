"""Questions about a mechanism, other than its simulated averages."""
