"""Fitting a law to the records of jobs or deliveries."""
