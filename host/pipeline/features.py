"""The registry of candidate features. Twin: bf_features.h."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .batch import BeatBatch, Feature, Stage
from .integers import Ints
from .paper import PAPER_FEATURES

OWN_FEATURES: tuple[Feature, ...] = ()

FEATURES = {feature.name: feature for feature in (*OWN_FEATURES, *PAPER_FEATURES)}
FEATURE_GROUPS = {
    "own": tuple(feature.name for feature in OWN_FEATURES),
    "paper": tuple(feature.name for feature in PAPER_FEATURES),
}


class FeatureExtractor:
    """Computes named features for one patient's beats, which may come in batches of any size."""

    def __init__(self, names: Sequence[str]) -> None:
        self._features = [FEATURES[name] for name in names]
        self._stages: dict[object, Stage[Any]] = {}

    def extract(self, windows: Ints, rr: Ints, next_rr: Ints) -> Ints:
        """One row for each beat, one column for each feature."""
        rows = np.zeros((len(rr), len(self._features)), np.int64)
        if len(rows):
            beats = BeatBatch(windows, rr, next_rr, self._stages)
            for column, feature in enumerate(self._features):
                rows[:, column] = feature.function(beats, *feature.arguments)
        return rows
