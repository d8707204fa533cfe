"""Whether the same P wave comes before each beat, as it does not in atrial fibrillation.

Twin: bf_p_wave.c.
"""

from typing import NamedTuple

import numpy as np

from ..integers import Ints
from .batch import BeatBatch
from .parts import CorePart
from .shape import SHAPE_PART, Template, read_slopes
from .timing import TIMING_PART, Timing

P_WAVE_PART = CorePart(
    "p_wave", ("features/bf_p_wave.c", "features/bf_p_wave.h"), (SHAPE_PART, TIMING_PART)
)

FIRST_OFFSET = -40
POINTS = 13
GAIN = 8
FIRST_DISTANCE_Q8 = 77
NOT_EARLY_Q8 = 230
MEMORY_SHIFT = 4


class PWaveMeasures(NamedTuple):
    distance_q8: Ints
    usual_distance_q12: Ints


class PWave:
    def __init__(self) -> None:
        self._template = Template(POINTS)
        self._seen = 0
        self._usual_distance_q12 = FIRST_DISTANCE_Q8 << 4

    def update(self, beats: BeatBatch) -> PWaveMeasures:
        shapes = read_slopes(beats.windows, FIRST_OFFSET, 2 * POINTS - 1, GAIN)[:, ::2]
        sizes = np.abs(shapes).sum(axis=1).tolist()
        on_time = (beats.measured(Timing).over_sinus_q8 > NOT_EARLY_Q8).tolist()
        return PWaveMeasures(*np.array(list(map(self._take, shapes, sizes, on_time)), np.int64).T)

    def _take(self, shape: Ints, size: int, is_on_time: bool) -> tuple[int, int]:
        distance = FIRST_DISTANCE_Q8
        if self._seen:
            difference = sum(np.abs(shape - self._template.points).tolist())
            distance = self._template.distance_q8(size, difference)
        if is_on_time:  # an early beat's P wave rides on the T wave before it
            self._template.blend(shape, self._seen)
            self._seen = min(self._seen + 1, MEMORY_SHIFT)
            self._usual_distance_q12 += ((distance << 4) - self._usual_distance_q12) >> self._seen
        return distance, self._usual_distance_q12


def p_wave_distance(beats: BeatBatch) -> Ints:
    return beats.measured(PWave).distance_q8


def rhythm_disorder(beats: BeatBatch) -> Ints:
    usual_q8 = beats.measured(PWave).usual_distance_q12 >> 4
    disorder: Ints = beats.measured(Timing).jitter_q12 * usual_q8 * usual_q8 >> 14
    return disorder
