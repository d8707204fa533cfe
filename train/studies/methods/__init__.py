"""The signal processing and the classifiers that the studies share."""
