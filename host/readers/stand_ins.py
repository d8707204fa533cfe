"""Numbers that stand for a missing sample: -9999, an ADC's rail, a garbled line."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_CODES = (
    0, -1, 255, 1023, 4095, 65535, 32767, -32767, -32768, 999, -999, 9999, -9999, 99999, -99999,
    (1 << 23) - 1, -(1 << 23), (1 << 31) - 1, -(1 << 31),
)  # fmt: skip
_JUDGED_SAMPLES = 200_000
_DISTANCE = 0.75  # how far outside, in ranges of the signal


def without_stand_ins(values: NDArray[Any]) -> NDArray[Any]:
    """NaN for each usual code, and each lone sample, that lies far outside the signal."""
    judged = values[:: len(values) // _JUDGED_SAMPLES | 1].astype(np.float64)
    judged = judged[np.isfinite(judged) & ~np.isin(judged, _CODES)]
    if len(judged) < 100:
        return values
    low, high = np.quantile(judged, [0.001, 0.999])
    span = high - low
    far = np.flatnonzero((values < low - _DISTANCE * span) | (values > high + _DISTANCE * span))
    if span == 0 or not len(far):
        return values
    neighbours = values[np.clip([far - 1, far + 1], 0, len(values) - 1)]
    is_usual = (neighbours >= low) & (neighbours <= high)
    is_lone = (is_usual[0] | (far == 0)) & (is_usual[1] | (far == len(values) - 1))
    cleaned = values.astype(np.float64)
    cleaned[far[is_lone | np.isin(values[far], _CODES)]] = np.nan
    return cleaned
