"""Skewness and kurtosis of 13 samples, in 256ths; 0 if they are flat. Twin: bf_moments.c."""

import numpy as np

from ..features.batch import BeatBatch
from ..integers import Ints, ratio_q8
from ..sampling import WINDOW_BEFORE
from .rounding import divide_towards_zero
from .square_root import floor_root

CENTRES = (-25, -12, 0, 12, 25)  # five points that split the segment in six
REACH = 6
LENGTH = 2 * REACH + 1
FULL_SCALE = 1024
SQUARE_DIVISOR = 64


def _power_sums(beats: BeatBatch, centre: int) -> tuple[Ints, Ints, Ints]:
    """Of the deviations, scaled so that their second, third and fourth powers fit 32 bits."""
    first = WINDOW_BEFORE + centre - REACH
    samples = beats.windows[:, first : first + LENGTH]
    deviations = LENGTH * samples - samples.sum(axis=1, keepdims=True)
    largest = np.maximum(np.abs(deviations).max(axis=1, keepdims=True), 1)
    scaled = divide_towards_zero(FULL_SCALE * deviations, largest)
    squares = scaled**2 // SQUARE_DIVISOR
    second = np.maximum(squares.sum(axis=1), 1)
    return second, (squares * scaled).sum(axis=1), (squares**2).sum(axis=1)


def moments_skewness(beats: BeatBatch, centre: int) -> Ints:
    second, third, _ = _power_sums(beats, centre)
    deviation = floor_root(SQUARE_DIVISOR * second // LENGTH)
    return ratio_q8(divide_towards_zero(third, second), deviation)


def moments_kurtosis(beats: BeatBatch, centre: int) -> Ints:
    second, _, fourth = _power_sums(beats, centre)
    return ratio_q8(LENGTH * (fourth // second), second)
