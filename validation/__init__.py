"""Where the solver and the simulators meet: a claim, its checks, the verdict, and `validate`."""
