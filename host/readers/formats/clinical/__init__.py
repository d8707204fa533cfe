"""Formats of electrocardiographs and Holter recorders, which state leads, units and rates."""
