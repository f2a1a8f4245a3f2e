"""One policy on lines that differ from the one it was chosen for."""
