"""Widths and wave measures over their means in the last 32 beats. Twin: bf_normalised.c."""

from dataclasses import dataclass

import numpy as np

from ..features.batch import BeatBatch
from ..integers import Ints, ratio_q8
from .recent import Recent
from .waves import wave_measure
from .widths import peak_width

QRS_W2, QRS_W4 = 10, 11  # after the ten wave measures


class Normalised:
    def __init__(self, which: int) -> None:
        self._which = which
        self._values = Recent()
        self._seen = Recent()

    def update(self, beats: BeatBatch) -> Ints:
        if self._which < QRS_W2:
            values = wave_measure(beats, self._which)
        else:
            values = peak_width(beats, 2 if self._which == QRS_W2 else 4)
        total = self._values.update(values).sum(axis=1)
        count = self._seen.update(np.ones_like(values)).sum(axis=1)
        return ratio_q8(np.sign(total) * count * values, np.abs(total))


@dataclass(frozen=True)
class _StageOf:
    """Makes one measure's stage. Unlike a partial, it still names that stage after a copy."""

    which: int

    def __call__(self) -> Normalised:
        return Normalised(self.which)


def normalised(beats: BeatBatch, which: int) -> Ints:
    """In 256ths, and 0 where the mean is 0."""
    return beats.measured(_StageOf(which))
