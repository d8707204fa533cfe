"""Comparing a board with the host model, and the results of doing so."""
