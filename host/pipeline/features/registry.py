"""The registry of candidate features. Twin: bf_features.h."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..integers import Ints
from ..paper import PAPER_FEATURES
from . import families, p_wave, timing
from .batch import BeatBatch, Feature, Stage
from .parts import CorePart


def _own(
    part: CorePart, function: Callable[[BeatBatch], Ints], description: str, late: bool = False
) -> Feature:
    return Feature(function.__name__, description, function, uses=(part,), late=late)


_timing = partial(_own, timing.TIMING_PART)
_p_wave = partial(_own, p_wave.P_WAVE_PART)
_families = partial(_own, families.FAMILIES_PART)

OWN_FEATURES = (
    _timing(timing.earliness, "RR over the sinus interval and, less so, over the RR before"),
    _timing(timing.next_rr_over_sinus, "the next RR over the sinus interval", late=True),
    _timing(timing.rr_jitter, "how much RR usually changes from beat to beat"),
    _p_wave(p_wave.p_wave_distance, "how unlike the usual P wave this one is"),
    _p_wave(
        p_wave.rhythm_disorder, "high if RR jitters and P waves vary, as in atrial fibrillation"
    ),
    _families(families.shape_novelty, "how unlike the patient's normal beat, beyond what is usual"),
    _families(families.qrs_breadth, "the QRS complex's area over its curvature"),
    _families(families.qrs_broadening, "the QRS breadth, times how much broader than normal it is"),
    _families(families.family_pace, "how early beats of this shape usually come"),
)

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
