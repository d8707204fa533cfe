"""The width of the main peak at a fraction of its height. Twin: bf_widths.c."""

from ..features.batch import BeatBatch
from ..integers import Ints
from .segment import BACKWARD, FORWARD, WALK_STEPS, Segments, first_step, upright


def _flank_width(walk: Ints, divisor: int) -> Ints:
    return first_step(divisor * walk < walk[:, :1], WALK_STEPS)


def peak_width(beats: BeatBatch, divisor: int) -> Ints:
    """Samples between the first points on either side that are below 1 / divisor of the height."""
    segment = beats.measured(Segments)
    before, after = upright(segment.walk(BACKWARD)), upright(segment.walk(FORWARD))
    return _flank_width(before, divisor) + _flank_width(after, divisor)
