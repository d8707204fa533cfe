"""Coefficients of Hermite polynomials fitted to the segment. Twin: bf_hermite.c.

A least-squares coefficient is a fixed linear function of the samples: one dot product.
"""

from functools import cache

import numpy as np
from numpy.polynomial.hermite import hermfit

from ..features.batch import BeatBatch
from ..integers import Ints, saturate
from .rounding import divide_towards_zero
from .segment import SEGMENT_REACH, Segments

WEIGHT_SIZE_LIMIT = 65_000  # on the sum of a row's sizes, so that the dot product fits 32 bits
DIVISOR = 8192


@cache
def scaled_weights(degree: int, term: int) -> tuple[Ints, int]:
    """A coefficient's weights, times the largest power of two that fits, and that exponent."""
    length = 2 * SEGMENT_REACH + 1
    exact = hermfit(np.arange(length), np.eye(length), degree)[term]
    exponent = int(np.log2(WEIGHT_SIZE_LIMIT / np.abs(exact).sum()))
    return np.rint(exact * 2.0**exponent).astype(np.int64), exponent


def hermite_coefficient(beats: BeatBatch, degree: int, term: int) -> Ints:
    """The coefficient times 2**exponent / DIVISOR."""
    weights, _ = scaled_weights(degree, term)
    samples = beats.measured(Segments).span(-SEGMENT_REACH, SEGMENT_REACH)
    return saturate(divide_towards_zero(samples @ weights, DIVISOR))
