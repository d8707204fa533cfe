"""How early a beat is, and how steady the rhythm. Twin: bf_timing.c."""

from typing import NamedTuple

import numpy as np

from ..integers import Ints, ratio_q8
from .batch import BeatBatch
from .parts import CorePart

TIMING_PART = CorePart("timing", ("features/bf_timing.c", "features/bf_timing.h"))

ON_TIME_Q8 = 256
EARLY_Q8 = 192
FIRST_JITTER_Q12 = 120
IRREGULAR_JITTER_Q12 = 400
WARM_UP_BEATS = 8
MEAN_SHIFT = 3


class TimingMeasures(NamedTuple):
    over_sinus_q8: Ints
    over_mean_q8: Ints
    over_previous_q8: Ints
    sinus_q4: Ints
    jitter_q12: Ints


class Timing:
    def __init__(self) -> None:
        self._seen = 0
        self._sinus_q4 = self._mean_q4 = self._previous = self._before_previous = 0
        self._jitter_q12 = FIRST_JITTER_Q12
        self._was_early = False

    def update(self, beats: BeatBatch) -> TimingMeasures:
        return TimingMeasures(*np.array([self._take(rr) for rr in beats.rr.tolist()], np.int64).T)

    def _take(self, rr: int) -> tuple[int, int, int, int, int]:
        if not rr:
            return ON_TIME_Q8, ON_TIME_Q8, ON_TIME_Q8, self._sinus_q4, self._jitter_q12
        if not self._seen:
            self._sinus_q4 = self._mean_q4 = rr << 4
            self._previous = self._before_previous = rr
        over_sinus = min((rr << 12) // self._sinus_q4, 32767)
        over_mean = min((rr << 12) // self._mean_q4, 32767)
        over_previous = min((rr << 8) // self._previous, 32767)
        self._follow_jitter(rr)
        self._follow_sinus(rr, over_sinus)
        self._mean_q4 += ((rr << 4) - self._mean_q4) >> min(self._seen, MEAN_SHIFT)
        self._seen = min(self._seen + 1, WARM_UP_BEATS)
        self._previous, self._before_previous = rr, self._previous
        return over_sinus, over_mean, over_previous, self._sinus_q4, self._jitter_q12

    def _follow_jitter(self, rr: int) -> None:
        """The lower third of the changes in RR. Bigeminy repeats itself, so counts as steady."""
        change = min(abs(rr - self._previous), abs(rr - self._before_previous))
        if (2 * change + 1) << 11 > self._jitter_q12 * rr:
            self._jitter_q12 = min(self._jitter_q12 + (self._jitter_q12 >> 5) + 1, 4096)
        else:
            self._jitter_q12 -= self._jitter_q12 >> 4

    def _follow_sinus(self, rr: int, over_sinus_q8: int) -> None:
        """Early beats hardly count, and long intervals count more: a run of S stays early."""
        is_early = over_sinus_q8 < EARLY_Q8
        if is_early:
            weight_q8 = 4 + (min(self._jitter_q12, IRREGULAR_JITTER_Q12) * 5 >> 8)
        else:
            weight_q8 = 8 if self._was_early else 32
        weight_q8 = weight_q8 * min(over_sinus_q8, 512) >> 8
        if self._seen < WARM_UP_BEATS:
            weight_q8 = max(weight_q8, 96 - 10 * self._seen)
        step = min(rr << 4, 2 * self._sinus_q4) - self._sinus_q4
        self._sinus_q4 += (step * weight_q8 + 128) >> 8
        self._was_early = is_early


def earliness(beats: BeatBatch) -> Ints:
    timing = beats.measured(Timing)
    return (3 * timing.over_sinus_q8 + timing.over_previous_q8) >> 2


def next_rr_over_sinus(beats: BeatBatch) -> Ints:
    sinus_q4 = beats.measured(Timing).sinus_q4
    is_known = (beats.next_rr > 0) & (sinus_q4 > 0)
    return np.where(is_known, ratio_q8(beats.next_rr << 4, sinus_q4), ON_TIME_Q8)


def rr_jitter(beats: BeatBatch) -> Ints:
    return beats.measured(Timing).jitter_q12
