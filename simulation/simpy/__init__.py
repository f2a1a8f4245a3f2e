"""The SimPy model, and the engine that runs it."""
