"""Euclidean distances from the R spike to four extremes around it. Twin: bf_distances.c.

As in Mondéjar-Guerra et al. (2019), time and height are first scaled so that the five points
just fill a unit square.
"""

import numpy as np

from ..features.batch import BeatBatch
from ..integers import Ints, ratio_q8
from .segment import Segments
from .square_root import floor_root

# The first and last offset of each search, and 1 for a maximum or -1 for a minimum.
SEARCHES = ((-37, -21, 1), (-6, -2, -1), (2, 6, -1), (21, 37, 1))


def extreme_distance(beats: BeatBatch, which: int) -> Ints:
    """In 256ths of the square's side."""
    segment = beats.measured(Segments)
    offsets = np.column_stack(
        [
            first + (sign * segment.span(first, last)).argmax(axis=1)
            for first, last, sign in SEARCHES
        ]
    )
    heights = segment.at(offsets) - segment.span(0, 0)
    height_range = heights.max(axis=1, initial=0) - heights.min(axis=1, initial=0)
    across = ratio_q8(offsets[:, which], offsets[:, -1] - offsets[:, 0])
    up = ratio_q8(heights[:, which], height_range)
    return floor_root(across**2 + up**2)
