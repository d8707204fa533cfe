"""The rhythm of the last 30 seconds: normal, atrial fibrillation, other or noise.

Twin: beatforest_rhythm.h. It reads the detector's beats, and nothing of the beat model.
"""

from .features import RHYTHM_FEATURES, measure
from .log import WINDOW_SAMPLES, BeatLog
from .verdict import RHYTHM_NAMES, STEP_SAMPLES, Rhythm, judge

__all__ = [
    "RHYTHM_FEATURES", "RHYTHM_NAMES", "STEP_SAMPLES", "WINDOW_SAMPLES", "BeatLog", "Rhythm",
    "judge", "measure",
]  # fmt: skip
