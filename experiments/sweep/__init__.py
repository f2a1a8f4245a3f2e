"""One line over a range of values."""
