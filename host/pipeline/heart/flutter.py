"""Notices a broad wave that repeats with no rest between. Twin: bf_flutter.c.

That is how fast ventricular tachycardia, flutter and coarse fibrillation look. Such a wave has too
little curvature for the detector, but shows when the last second is compared with itself a moment
earlier.
"""

import numpy as np

from ..history import slopes_at
from ..integers import Ints, saturate

LAGS = 24
PATIENCE_PEAKS = 5
STRIDE_SAMPLES = 3
POINTS = 2 * LAGS
FIRST_AGE_SAMPLES = 4
MIN_SIZE = 1200  # a wave of about 0.1 mV
SIZE_OVER_FLOOR = 12  # what the filters leave of hum is smaller
UNRELATED = 4096  # the points' summed size, once they are scaled
MEMORY_SHIFT = 3
SHORTEST_LAG = 7
FAST_LAG = 16

# Limits on a difference, in 64ths of the mean difference.
REPEATS_Q6 = 44
STILL_REPEATS_Q6 = 52
SMOOTH_Q6 = 36
SMOOTH_IF_FAST_Q6 = 48

_AGES = FIRST_AGE_SAMPLES + STRIDE_SAMPLES * np.arange(POINTS + 2)
_LAGGED = np.arange(1, LAGS + 1)[:, None] + np.arange(LAGS)


class Flutter:
    def __init__(self) -> None:
        self._differences = np.full(LAGS, UNRELATED)  # a running mean for each lag
        self.rule_out()

    def rule_out(self) -> None:
        self.period_samples = 0  # 0 if there is no flutter
        self._doubtful_peaks = 0  # since the last sure beat

    def look(self, signal: Ints, newest: int, floor: int) -> None:
        """For each peak that is released, at the index `newest`."""
        if self._doubtful_peaks < PATIENCE_PEAKS:
            self._doubtful_peaks += 1
            if self._doubtful_peaks == PATIENCE_PEAKS:
                self._differences.fill(UNRELATED)
            return
        slopes = slopes_at(signal, newest - _AGES)
        points = saturate((slopes[:-2] + 2 * slopes[1:-1] + slopes[2:]) >> 2)
        size = int(np.abs(points).sum())
        if size <= max(MIN_SIZE, SIZE_OVER_FLOOR * floor):
            self.rule_out()
            return
        points = points * ((UNRELATED << 16) // size) >> 16
        differences = np.abs(points[:LAGS] - points[_LAGGED]).sum(axis=1)
        self._differences += (differences - self._differences) >> MEMORY_SHIFT
        self.period_samples = STRIDE_SAMPLES * self._find_lag(self._differences.tolist())

    def _find_lag(self, differences: list[int]) -> int:
        """The first lag whose difference dips well below those of the shorter lags, or 0.

        A drift has no such dip, and a row of narrow beats is not smooth from point to point.
        """
        limit_q6 = STILL_REPEATS_Q6 if self.period_samples else REPEATS_Q6
        total = best = 0
        for lag, difference in enumerate(differences, 1):
            total += difference
            is_better = not best or (lag == best + 1 and difference < differences[best - 1])
            if lag >= SHORTEST_LAG and is_better and difference * lag << 6 < limit_q6 * total:
                best = lag
        limit_q6 = SMOOTH_IF_FAST_Q6 if best <= FAST_LAG else SMOOTH_Q6
        return best if differences[0] * LAGS << 6 < limit_q6 * total else 0
