"""The integer pipeline: the twin of firmware/core, stage by stage."""
