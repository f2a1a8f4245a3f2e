"""`plan`: the answers that a planner takes to a manager, from the solver and the other experiments."""
