"""Numbers that stand for a missing sample: -9999, an ADC's rail, a garbled line."""

import numpy as np

from ..packing import Values, blanked, chunks

_CODES = (
    0, -1, 255, 1023, 4095, 65535, 32767, -32767, -32768, 999, -999, 9999, -9999, 99999, -99999,
    (1 << 23) - 1, -(1 << 23), (1 << 31) - 1, -(1 << 31),
)  # fmt: skip
_JUDGED_SAMPLES = 200_000
_FAR = 0.75  # in ranges of the signal
_HELD_S = 0.5  # longer than any clipped beat


def without_stand_ins(values: Values, rate_hz: float) -> Values:
    """NaN for a code or a lone sample far outside the signal, and a code held just outside it."""
    judged = values[:: len(values) // _JUDGED_SAMPLES | 1].astype(np.float64)
    judged = judged[np.isfinite(judged) & ~np.isin(judged, _CODES)]
    if len(judged) < 100:
        return values
    low, high = np.quantile(judged, [0.001, 0.999])
    if low == high:
        return values
    found = []
    for rows, chunk in chunks(values):
        places = np.flatnonzero((chunk < low) | (chunk > high))
        found.append((places + rows.start, chunk[places]))
    outside, extremes = map(np.concatenate, zip(*found, strict=True))
    distance = np.maximum(low - extremes, extremes - high) / (high - low)
    run = np.cumsum(np.diff(outside, prepend=-2) > 1)
    run_length = np.bincount(run)[run]
    is_code, is_far = np.isin(extremes, _CODES), distance > _FAR
    is_held = run_length >= _HELD_S * rate_hz
    missing = outside[(is_far & (is_code | (run_length == 1))) | (is_code & is_held)]
    if not len(missing):
        return values
    is_missing = np.zeros(len(values), bool)
    is_missing[missing] = True
    return blanked(values, is_missing)
