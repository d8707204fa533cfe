"""The db1 wavelet's approximation at level 3. Twin: bf_wavelet.c.

The paper's 23 coefficients need 180 points, so the segment is interpolated to 360 Hz. Each
coefficient is then the sum of eight points over the square root of eight.
"""

import numpy as np

from ..features.batch import BeatBatch
from ..integers import Ints, saturate
from ..sampling import WINDOW_BEFORE
from .rounding import divide_towards_zero
from .segment import Segments

COEFFICIENTS = 23
POINTS = 180
TWELFTHS_PER_POINT = 5  # of a sample: 150 / 360 = 5 / 12
DIVISOR = 34  # 12 * sqrt(8) = 33.94


def wavelet_coefficient(beats: BeatBatch, index: int) -> Ints:
    points = 8 * index + np.arange(8)
    points[points >= POINTS] -= 4  # the last coefficient has four points, and takes them twice
    offsets, twelfths = np.divmod(TWELFTHS_PER_POINT * (points - POINTS // 2), 12)
    centred = beats.measured(Segments).centred
    columns = WINDOW_BEFORE + offsets
    total = centred[:, columns] @ (12 - twelfths) + centred[:, columns + 1] @ twelfths
    return saturate(divide_towards_zero(total, DIVISOR))
