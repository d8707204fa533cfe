"""What the beat forest sees: our own features, and the registry of all candidates."""
