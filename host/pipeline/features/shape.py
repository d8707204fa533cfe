"""A wave's shape is its slope at every other sample, free of the baseline. Twin: bf_shape.c."""

import numpy as np

from ..integers import Ints, saturate
from ..sampling import WINDOW_BEFORE
from .parts import CorePart

SHAPE_PART = CorePart("shape", ("features/bf_shape.c", "features/bf_shape.h"))


def read_slopes(windows: Ints, first_offset: int, count: int, gain: int) -> Ints:
    """Slopes at `count` samples in a row. The filter has zeros at exactly 50 and 60 Hz."""
    start = WINDOW_BEFORE + first_offset - 3
    span = windows[:, start : start + count + 7]
    sums = span[:, :-2] + span[:, 1:-1] + span[:, 2:]
    return saturate(gain * (sums[:, 5:] - sums[:, :-5]))


class Template:
    """A running mean shape."""

    def __init__(self, points: int) -> None:
        self.points = np.zeros(points, np.int64)
        self._size = 0

    def distance_q8(self, shape_size: int, difference: int) -> int:
        """From 0 for the same shape to 256 for nothing in common, given the summed sizes."""
        return (difference << 8) // max(shape_size + self._size, 1)

    def blend(self, shape: Ints, shift: int) -> None:
        """Move one part in 2**shift of the way to `shape`."""
        self.points += (shape - self.points + (1 << shift >> 1)) >> shift
        self._size = sum(map(abs, self.points.tolist()))
