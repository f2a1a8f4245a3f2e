"""Control variates: sums that measure a batch's luck, and whose mean is 0 by the scenario alone."""
