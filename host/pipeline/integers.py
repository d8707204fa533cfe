"""Integer arithmetic that both sides must round alike. Twin: bf_integers.c."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Samples = NDArray[np.int16]
Flags = NDArray[np.bool_]

INT16_MIN = -32768
INT16_MAX = 32767


def saturate(values: Ints) -> Ints:
    return values.clip(INT16_MIN, INT16_MAX)


def nearest_samples(counts: NDArray[np.floating]) -> Samples:
    """For signals that the host makes or alters, so it has no twin."""
    return np.asarray(np.rint(counts).clip(INT16_MIN, INT16_MAX), np.int16)


def ratio_q8(numerator: Ints | int, denominator: Ints | int) -> Ints:
    """256 * numerator / denominator, rounded towards zero and saturated to +-32767.

    The numerator's size is below 2**23. A denominator below 1 counts as 1.
    """
    size = np.minimum(np.abs(numerator) * 256 // np.maximum(denominator, 1), INT16_MAX)
    ratio: Ints = np.where(numerator < 0, -size, size)
    return ratio
