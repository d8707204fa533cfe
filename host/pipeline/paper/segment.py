"""The beat less its baseline, and its main peak. Twin: bf_segment.c."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..features.batch import BeatBatch
from ..integers import Ints, saturate
from ..sampling import WINDOW_BEFORE

SEGMENT_REACH = 37  # 250 ms
PEAK_REACH = 15  # 100 ms
WALK_STEPS = 15  # the QRS complex ends within 100 ms of its main peak
BACKWARD, FORWARD = -1, 1


@dataclass(frozen=True)
class Segment:
    """Offsets are in samples from the beat's position."""

    centred: Ints
    peak_offset: Ints  # the largest excursion within 100 ms: the paper's QRSmax

    def span(self, first_offset: int, last_offset: int) -> Ints:
        return self.centred[:, WINDOW_BEFORE + first_offset : WINDOW_BEFORE + last_offset + 1]

    def at(self, offsets: Ints) -> Ints:
        """Each beat's samples at its own row of offsets."""
        return np.take_along_axis(self.centred, WINDOW_BEFORE + offsets, axis=1)

    def walk(self, direction: int) -> Ints:
        """The samples met on the way out from the main peak, which is step 0."""
        return self.at(self.peak_offset[:, None] + direction * np.arange(WALK_STEPS + 1))


class Segments:
    def update(self, beats: BeatBatch) -> Segment:
        length = beats.windows.shape[1]
        baseline = (beats.windows.sum(axis=1, keepdims=True) + length // 2) // length
        centred = saturate(beats.windows - baseline)
        near = centred[:, WINDOW_BEFORE - PEAK_REACH : WINDOW_BEFORE + PEAK_REACH + 1]
        return Segment(centred, np.abs(near).argmax(axis=1) - PEAK_REACH)


def upright(walk: Ints) -> Ints:
    """A walk, turned over if the main peak points down."""
    return np.where(walk[:, :1] < 0, -walk, walk)


def first_step(found: NDArray[np.bool_], otherwise: Ints | int) -> Ints:
    return np.where(found.any(axis=1), found.argmax(axis=1), otherwise)


def at_step(walk: Ints, step: Ints) -> Ints:
    return walk[np.arange(len(walk)), step]
