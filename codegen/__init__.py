"""Turns a model into a self-contained C library."""
