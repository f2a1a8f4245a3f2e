"""The simulated side: two engines that turn a scenario, a policy and a seed into tallies of cycles."""
