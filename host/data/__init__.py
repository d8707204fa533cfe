"""Labelled data: PhysioNet's databases and their download, reference labels, and patients."""
