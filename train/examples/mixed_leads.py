"""The sum or the difference of two leads, which is the same heart seen from another side.

Users put their electrodes anywhere, and each ectopic beat has another shape from each side.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...host.pipeline.integers import Ints, Samples

OTHER_SHARE = 0.8  # two leads that look alike must not cancel
GAIN = 0.7
QRS_HALF_SAMPLES = 9
CALIBRATION_BEATS = 600


class Mix(NamedTuple):
    lead: str | None  # the other one
    sign: int


def mixed(own: Samples, other: Samples, positions: Ints, sign: int) -> NDArray[np.float64]:
    """The other lead is first brought to the size of the lead in use."""
    scale = sign * OTHER_SHARE * _qrs_size(own, positions) / _qrs_size(other, positions)
    return GAIN * (own + scale * other.take(np.arange(len(own)), mode="clip").astype(np.float64))


def _qrs_size(samples: Samples, positions: Ints) -> float:
    near = positions[:CALIBRATION_BEATS, None] + np.arange(-QRS_HALF_SAMPLES, QRS_HALF_SAMPLES + 1)
    return float(np.median(np.ptp(samples.take(near, mode="clip").astype(np.int64), axis=1))) + 1
