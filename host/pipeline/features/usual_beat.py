"""The patient's normal beat from its QRS complex to its ST segment, and how much each point of
it varies. A small difference counts where the beat is steady, and a large one may not where it is
not. Twin: bf_usual_beat.c.
"""

from typing import NamedTuple

import numpy as np

from ..history import curvatures_at
from ..integers import Ints, ratio_q8
from ..sampling import WINDOW_BEFORE
from .batch import BeatBatch
from .cadence import CADENCE_PART, Cadence
from .families import FAMILIES_PART, SURELY_MAIN_Q8, Families, shape_novelty
from .parts import CorePart
from .shape import read_slopes

USUAL_BEAT_PART = CorePart(
    "usual_beat",
    ("features/bf_usual_beat.c", "features/bf_usual_beat.h"),
    (CADENCE_PART, FAMILIES_PART),
)

# A point is the slope at every other sample. These are the first points of the beat's parts.
POINTS = 24
QRS_POINT = 1
LATE_POINT = 8
ST_POINT = 12
QRS_END_POINT = 17

SHIFTS = 5
UNSHIFTED = SHIFTS // 2
FIRST_OFFSET = -16
SPAN = 2 * POINTS - 1 + SHIFTS - 1
NOISE_FIRST_OFFSET = -40
NOISE_SAMPLES = 26

USUAL_NOVELTY_Q8 = 12
NOT_EARLY_Q8 = 225
ANOTHER_SHAPE_Q8 = 77
MEAN_MEMORY_BEATS = 12
SPREAD_MEMORY_BEATS = 16
DEVIATION_MAX_Q8 = 16383

_QRS = slice(QRS_POINT, QRS_END_POINT)


class UsualBeatMeasures(NamedTuple):
    deviation: Ints
    late_deviation: Ints
    form_distance: Ints
    discordance: Ints
    noise: Ints
    previous_novelty: Ints


class UsualBeat:
    def __init__(self) -> None:
        self._mean_q4 = self._spread_q4 = np.zeros(POINTS, np.int64)
        self._seen = 0
        self._latest_novelty = 0

    def update(self, beats: BeatBatch) -> UsualBeatMeasures:
        novelty = shape_novelty(beats)
        is_like = beats.measured(Families).distance_q8 < SURELY_MAIN_Q8
        is_usual = beats.teaches & (is_like | (novelty < USUAL_NOVELTY_Q8))
        is_on_time = beats.measured(Cadence).over_expected_q8 > NOT_EARLY_Q8
        columns = (_roughness(beats.windows), novelty, is_usual, is_on_time)
        slopes = read_slopes(beats.windows, FIRST_OFFSET, SPAN, 1)
        rows = map(self._take, slopes, *(column.tolist() for column in columns))
        return UsualBeatMeasures(*np.array(list(rows), np.int64).T)

    def _take(
        self, slopes: Ints, roughness: int, novelty: int, is_usual: bool, is_on_time: bool
    ) -> tuple[int, ...]:
        shapes = slopes[np.arange(SHIFTS)[:, None] + 2 * np.arange(POINTS)]
        if not self._seen:
            self._start(shapes[UNSHIFTED])
        mean = self._mean_q4 >> 4
        differences = np.abs(shapes[:, _QRS] - mean[_QRS]).sum(axis=1)
        is_centred = differences[UNSHIFTED] == differences.min()
        shape = shapes[UNSHIFTED if is_centred else differences.argmin()]
        own_size, size = _size(shape[_QRS]), _size(mean[_QRS])

        errors_q4 = np.abs((shape << 4) - self._mean_q4)
        deviations = ratio_q8(errors_q4, self._spread_q4 + (size >> 5) + 1)
        deviations = np.minimum(deviations, DEVIATION_MAX_Q8)
        forms = ratio_q8(4 * shape[_QRS], own_size) - ratio_q8(4 * mean[_QRS], size)
        previous_novelty, self._latest_novelty = self._latest_novelty, novelty
        measures = (
            int(deviations[_QRS].sum()) >> 8,
            int(deviations[LATE_POINT:QRS_END_POINT].sum()) >> 7,
            _size(forms) >> 3,
            _discordance(shape - mean, size),
            int(ratio_q8(roughness, size)),
            previous_novelty,
        )
        if is_usual:
            if ratio_q8(differences.min(), own_size + size) > ANOTHER_SHAPE_Q8:
                self._start(shape)  # another family has become the main one
            elif is_on_time or self._seen < 3:
                self._learn(shape, errors_q4, size)
        return measures

    def _start(self, shape: Ints) -> None:
        self._mean_q4 = shape << 4
        self._spread_q4 = np.full(POINTS, (_size(shape[_QRS]) >> 3) + 16)
        self._seen = 1

    def _learn(self, shape: Ints, errors_q4: Ints, size: int) -> None:
        """Plain means at first, and running ones later. One wild point moves the spread little."""
        self._seen = min(self._seen + 1, SPREAD_MEMORY_BEATS)
        bounded_q4 = np.minimum(errors_q4, 4 * self._spread_q4 + (size >> 3))
        self._spread_q4 = self._spread_q4 + _part(bounded_q4 - self._spread_q4, self._seen)
        beats = min(self._seen, MEAN_MEMORY_BEATS)
        self._mean_q4 = self._mean_q4 + _part((shape << 4) - self._mean_q4, beats)


def _size(points: Ints) -> int:
    return int(np.abs(points).sum())


def _part(steps: Ints, parts: int) -> Ints:
    """One division serves all the points."""
    return (steps * (256 // parts) + 128) >> 8


def _discordance(excess: Ints, size: int) -> int:
    """A ventricular beat's T wave sets off against the way that its QRS complex went."""
    area = np.cumsum(excess[:ST_POINT]).sum()
    rise = int(excess[ST_POINT:].sum())
    return int(ratio_q8(-rise if area > 0 else rise, size))


def _roughness(windows: Ints) -> Ints:
    at = WINDOW_BEFORE + NOISE_FIRST_OFFSET + np.arange(NOISE_SAMPLES)
    roughness: Ints = curvatures_at(windows, at).sum(axis=1)
    return roughness


def qrs_deviation(beats: BeatBatch) -> Ints:
    return beats.measured(UsualBeat).deviation


def late_qrs_deviation(beats: BeatBatch) -> Ints:
    return beats.measured(UsualBeat).late_deviation


def st_discordance(beats: BeatBatch) -> Ints:
    return beats.measured(UsualBeat).discordance


def noise_before(beats: BeatBatch) -> Ints:
    return beats.measured(UsualBeat).noise


def previous_novelty(beats: BeatBatch) -> Ints:
    return beats.measured(UsualBeat).previous_novelty
