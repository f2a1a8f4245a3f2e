"""From a run's sums to estimates, their intervals, and how far those can be trusted."""
