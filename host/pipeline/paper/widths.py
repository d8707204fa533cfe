"""The width of the main peak at a fraction of its height. Twin: bf_widths.c."""

import numpy as np

from ..batch import BeatBatch
from ..integers import Ints
from .segment import BACKWARD, FORWARD, WALK_STEPS, Segments, at_step, first_step, upright

SUBSAMPLES = 16


def _flank_width(walk: Ints, divisor: int) -> Ints:
    excess = divisor * walk - walk[:, :1]
    step = first_step(excess < 0, otherwise=0)
    above, below = at_step(excess, step - 1), at_step(excess, step)
    crossing = SUBSAMPLES * (step - 1) + SUBSAMPLES * above // np.maximum(above - below, 1)
    return np.where(step > 0, crossing, SUBSAMPLES * WALK_STEPS)


def peak_width(beats: BeatBatch, divisor: int) -> Ints:
    """At 1 / divisor of the height, in 16ths of a sample."""
    segment = beats.measured(Segments)
    before, after = upright(segment.walk(BACKWARD)), upright(segment.walk(FORWARD))
    return _flank_width(before, divisor) + _flank_width(after, divisor)
