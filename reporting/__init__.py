"""A view of each result: its sentences, tables and plots, in a terminal or on a page."""
