"""RR intervals, plain and normalised. Twin: bf_intervals.c.

An unknown interval is left out of the statistics, and reads as the recent mean: on time.
"""

import numpy as np

from ..features.batch import BeatBatch
from ..integers import Ints, ratio_q8
from .recent import Recent
from .square_root import floor_root

PREVIOUS, CURRENT, NEXT = -1, 0, 1
RESTING_RR_SAMPLES = 120  # 75 beats a minute, until an interval is known


class RecentIntervals:
    def __init__(self) -> None:
        self._recent = Recent()

    def update(self, beats: BeatBatch) -> Ints:
        return self._recent.update(beats.rr)


def _count_and_sum(beats: BeatBatch) -> tuple[Ints, Ints]:
    recent = beats.measured(RecentIntervals)
    count = np.count_nonzero(recent, axis=1)
    return np.maximum(count, 1), np.where(count > 0, recent.sum(axis=1), RESTING_RR_SAMPLES)


def interval(beats: BeatBatch, which: int) -> Ints:
    """In samples."""
    count, total = _count_and_sum(beats)
    known = beats.next_rr if which == NEXT else beats.measured(RecentIntervals)[:, which - 1]
    return np.where(known > 0, known, (total + count // 2) // count)


def interval_over_mean(beats: BeatBatch, which: int) -> Ints:
    count, total = _count_and_sum(beats)
    return ratio_q8(interval(beats, which) * count, total)


def interval_over_current(beats: BeatBatch, which: int) -> Ints:
    return ratio_q8(interval(beats, which), interval(beats, CURRENT))


def interval_t_score(beats: BeatBatch) -> Ints:
    """Standard deviations from the mean, in 256ths."""
    count, total = _count_and_sum(beats)
    squares = (beats.measured(RecentIntervals) ** 2).sum(axis=1)
    deviation = np.where(beats.rr > 0, count * beats.rr - total, 0)
    spread = np.maximum(count * squares - total**2, 0)
    return ratio_q8(4 * deviation, floor_root(16 * spread))
