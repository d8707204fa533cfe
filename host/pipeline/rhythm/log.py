"""Six bytes about each recent beat, and the patient's mean beat. Twin: bf_rhythm_log.c."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..features.shape import read_slopes
from ..finder import FoundBeat
from ..history import curvatures_at
from ..integers import Ints
from ..sampling import RR_MAX_SAMPLES, SAMPLE_INDEX_MODULUS, SAMPLE_RATE_HZ, WINDOW_BEFORE

WINDOW_SAMPLES = 30 * SAMPLE_RATE_HZ
MAX_BEATS = 51

# The mean beat is the slope at every other sample, from 320 ms before the R peak to 80 ms after.
FIRST_OFFSET = -48
POINTS = 31
P_POINT = 4
QRS_POINT = 18
GAIN = 4

LEARNED_SHIFT = 4
ODD_BEAT_SHIFT = 6
ODD_MARGIN_Q8 = 13

_BYTE_MAX = 255

# Four parts of a beat are compared with the mean at once: its P wave, and its QRS at three shifts.
_PARTS = [(range(P_POINT, QRS_POINT), 0), *((range(QRS_POINT, POINTS), k) for k in (-1, 0, 1))]
_PART_POINTS = np.array([point for points, _ in _PARTS for point in points])
_PART_COLUMNS = np.array([2 * point + shift for points, shift in _PARTS for point in points])
_PART_STARTS = np.cumsum([0, *(len(points) for points, _ in _PARTS[:-1])])


class LoggedBeat(NamedTuple):
    elapsed: int  # samples since the beat before, gaps included
    rr: int  # 0 if unknown
    qrs_change_q8: int
    p_change_q8: int
    breadth: int
    noise_q8: int


class BeatLog:
    def __init__(self) -> None:
        self.mean = np.zeros(POINTS, np.int64)
        self._mean_sizes = [0] * len(_PARTS)
        self._seen = 0
        self._usual_change_q12 = 0
        self._last_sample = 0
        self._waiting_measures: list[list[int]] = []
        self._beats: deque[LoggedBeat] = deque(maxlen=MAX_BEATS)

    def add(self, released: Sequence[FoundBeat], waiting: FoundBeat | None) -> None:
        """Follow the finder. A beat that waits, or is taken back, has shaped only the mean."""
        found = [*released, waiting] if waiting else released
        measures = self._waiting_measures + self._measure(found[len(self._waiting_measures) :])
        self._waiting_measures = measures[len(released) :]
        for beat, measured in zip(released, measures, strict=False):
            if not beat.retracted:
                elapsed = min(
                    (beat.sample - self._last_sample) % SAMPLE_INDEX_MODULUS, WINDOW_SAMPLES
                )
                rr = min(elapsed, RR_MAX_SAMPLES) if beat.rr else 0
                self._beats.append(LoggedBeat(elapsed, rr, *measured))
                self._last_sample = beat.sample

    def recent(self, now: int) -> list[LoggedBeat]:
        """The beats of the 30 seconds before the sample `now`, newest first."""
        age = (now - self._last_sample) % SAMPLE_INDEX_MODULUS
        beats = []
        for beat in reversed(self._beats):
            if age > WINDOW_SAMPLES:
                break
            beats.append(beat)
            age += beat.elapsed
        return beats

    def _measure(self, beats: Sequence[FoundBeat]) -> list[list[int]]:
        if not beats:
            return []
        windows = np.array([beat.window for beat in beats], np.int64)
        slopes = read_slopes(windows, FIRST_OFFSET, 2 * POINTS, GAIN)
        parts = slopes[:, _PART_COLUMNS]
        sizes = np.add.reduceat(np.abs(parts), _PART_STARTS, axis=1)
        noise = _curvature(windows, -44, -12) + _curvature(windows, 12, 36)
        breadths = (sizes[:, 2] << 8) // np.maximum(16 * _curvature(windows, -12, 12), 1)
        columns = slopes[:, ::2], parts, sizes.tolist(), breadths.tolist(), noise.tolist()
        return list(map(self._compare_and_learn, *columns))

    def _compare_and_learn(
        self, shape: Ints, parts: Ints, sizes: list[int], breadth: int, noise: int
    ) -> list[int]:
        differences = np.add.reduceat(
            np.abs(parts - self.mean[_PART_POINTS]), _PART_STARTS
        ).tolist()
        p_change, *qrs_changes = (
            (difference << 8) // (size + mean_size or 1)
            for difference, size, mean_size in zip(
                differences, sizes, self._mean_sizes, strict=True
            )
        )
        qrs_change = min(qrs_changes)

        shift = self._seen.bit_length()
        odd_limit = (self._usual_change_q12 >> 3) + ODD_MARGIN_Q8
        if shift < LEARNED_SHIFT:
            self._seen += 1
            self._usual_change_q12 = qrs_change << 4
        elif qrs_change > odd_limit:
            shift = ODD_BEAT_SHIFT
        self._usual_change_q12 += ((min(qrs_change, odd_limit) << 4) - self._usual_change_q12) >> 3
        self.mean += (shape - self.mean + (1 << shift >> 1)) >> shift

        self._mean_sizes = np.add.reduceat(np.abs(self.mean[_PART_POINTS]), _PART_STARTS).tolist()
        measures = (qrs_change, p_change, breadth, (noise << 8) // (self._mean_sizes[-1] or 1))
        return [min(value, _BYTE_MAX) for value in measures]


def _curvature(windows: Ints, first_offset: int, end_offset: int) -> Ints:
    """A clean signal has hardly any outside the QRS complex, and a broad complex has little."""
    at = WINDOW_BEFORE + np.arange(first_offset, end_offset)
    totals: Ints = curvatures_at(windows, at - 1).sum(axis=1)
    return totals
