"""Numbers that stand for a missing sample: -9999, an ADC's rail, a garbled line."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_CODES = (
    0, -1, 255, 1023, 4095, 65535, 32767, -32767, -32768, 999, -999, 9999, -9999, 99999, -99999,
    (1 << 23) - 1, -(1 << 23), (1 << 31) - 1, -(1 << 31),
)  # fmt: skip
_JUDGED_SAMPLES = 200_000
_FAR = 0.75  # in ranges of the signal
_HELD_S = 0.5  # longer than any clipped beat


def without_stand_ins(values: NDArray[Any], rate_hz: float) -> NDArray[Any]:
    """NaN for a code or a lone sample far outside the signal, and a code held just outside it."""
    judged = values[:: len(values) // _JUDGED_SAMPLES | 1].astype(np.float64)
    judged = judged[np.isfinite(judged) & ~np.isin(judged, _CODES)]
    if len(judged) < 100:
        return values
    low, high = np.quantile(judged, [0.001, 0.999])
    outside = np.flatnonzero((values < low) | (values > high))
    if low == high or not len(outside):
        return values
    distance = np.maximum(low - values[outside], values[outside] - high) / (high - low)
    run = np.cumsum(np.diff(outside, prepend=-2) > 1)
    run_length = np.bincount(run)[run]
    is_code, is_far = np.isin(values[outside], _CODES), distance > _FAR
    is_held = run_length >= _HELD_S * rate_hz
    missing = outside[(is_far & (is_code | (run_length == 1))) | (is_code & is_held)]
    if not len(missing):
        return values
    cleaned = values.astype(np.float64)
    cleaned[missing] = np.nan
    return cleaned
