"""Fitting a wear matrix to inspections."""
