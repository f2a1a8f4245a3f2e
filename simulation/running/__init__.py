"""How a run is carried out: its options, blocks, workers and checkpoints."""
