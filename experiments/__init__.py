"""Studies of many cases: sweeps, the examples of the paper, and checks of the tool itself."""
