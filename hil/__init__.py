"""Builds and flashes the firmware, and compares it with the host model."""
