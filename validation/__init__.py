"""Where the two sides meet: intervals, verdicts, stress tests, comparisons and reports."""
