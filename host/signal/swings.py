"""Finds where the baseline runs away, as when an input drifts into its rail or a cable is tugged.

Beats can still be found on such a slope, but it bends their shape, and they then look ectopic.
"""

import numpy as np
from numpy.typing import NDArray

from ..pipeline.integers import Ints, Samples

BLOCK_SAMPLES = 60  # 0.4 s, whose median a QRS complex hardly moves
MIN_STEP = 2.0  # from one block's median to the next, in sizes of the beats


def swing_positions(samples: Samples, qrs_counts: float) -> Ints:
    """The middle of each pair of blocks between which the baseline moves that far."""
    blocks = samples[: len(samples) // BLOCK_SAMPLES * BLOCK_SAMPLES].reshape(-1, BLOCK_SAMPLES)
    medians = np.sort(blocks.astype(np.int32))[:, BLOCK_SAMPLES // 2]  # faster than in 16 bits
    return (np.flatnonzero(np.abs(np.diff(medians)) > MIN_STEP * qrs_counts) + 1) * BLOCK_SAMPLES


def is_in_swing(positions: Ints, swings: Ints) -> NDArray[np.bool_]:
    earlier = np.searchsorted(swings, positions - BLOCK_SAMPLES)
    return np.searchsorted(swings, positions + BLOCK_SAMPLES, side="right") > earlier
