"""C's signed division, which NumPy lacks."""

import numpy as np

from ..integers import Ints


def divide_towards_zero(numerator: Ints, positive_denominator: Ints | int) -> Ints:
    size = np.abs(numerator) // positive_denominator
    return np.where(numerator < 0, -size, size)
