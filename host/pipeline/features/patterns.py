"""Whether the rhythm repeats itself. Twin: bf_patterns.c.

However many ectopic beats a heart has, the same three intervals keep coming. In atrial
fibrillation they do not.
"""

import numpy as np

from ..integers import Ints
from .batch import BeatBatch
from .parts import CorePart

PATTERNS_PART = CorePart("patterns", ("features/bf_patterns.c", "features/bf_patterns.h"))

KEPT_INTERVALS = 35
PATTERN_INTERVALS = 3
FIRST_DISORDER_Q14 = 1966
MISMATCH_MAX_Q8 = 102


class Patterns:
    def __init__(self) -> None:
        self._intervals: list[int] = []  # the newest first
        self._disorder_q14 = FIRST_DISORDER_Q14

    def update(self, beats: BeatBatch) -> Ints:
        return np.array([self._take(rr) for rr in beats.rr.tolist()], np.int64)

    def _take(self, rr: int) -> int:
        if not rr:
            return self._disorder_q14
        x = self._intervals = [rr, *self._intervals[: KEPT_INTERVALS - 1]]
        if len(x) > PATTERN_INTERVALS:
            least = min(
                abs(x[0] - x[age]) + abs(x[1] - x[age + 1]) + abs(x[2] - x[age + 2])
                for age in range(1, len(x) - PATTERN_INTERVALS + 1)
            )
            mismatch_q8 = min((least << 8) // rr, MISMATCH_MAX_Q8)
            shift = 2 + (len(x) >= 6) + (len(x) >= 12) + (len(x) >= 24)
            self._disorder_q14 += ((mismatch_q8 << 6) - self._disorder_q14) >> shift
        return self._disorder_q14


def pattern_disorder(beats: BeatBatch) -> Ints:
    return beats.measured(Patterns) >> 5
