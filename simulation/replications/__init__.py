"""Models with memory: long independent replications, each on one unbroken clock."""
