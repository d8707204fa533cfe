"""The rhythm of the last 30 seconds: normal, atrial fibrillation, other or noise.

Twin: beatforest_rhythm.h. It reads the detector's beats, and nothing of the beat model.
"""

from ..features.parts import CorePart
from ..features.shape import SHAPE_PART
from .features import RHYTHM_FEATURES, measure
from .log import WINDOW_SAMPLES, BeatLog
from .verdict import RHYTHM_NAMES, STEP_SAMPLES, Rhythm, judge

__all__ = [
    "RHYTHM_FEATURES", "RHYTHM_NAMES", "RHYTHM_PART", "STEP_SAMPLES", "WINDOW_SAMPLES", "BeatLog",
    "Rhythm", "judge", "measure",
]  # fmt: skip

RHYTHM_PART = CorePart(
    "rhythm",
    (
        "beatforest_rhythm.h",
        "rhythm/bf_rhythm.c",
        "rhythm/bf_rhythm_features.c",
        "rhythm/bf_rhythm_features.h",
        "rhythm/bf_rhythm_log.c",
        "rhythm/bf_rhythm_log.h",
    ),
    (SHAPE_PART,),
)
