"""Signed ADC counts that a logger printed as unsigned, so that -1 reads 65535."""

import numpy as np

from ..packing import PackedValues, Values, chunks

_WORD_BITS = (12, 14, 16, 18, 24, 32)
_JUDGED_SAMPLES = 200_000
_MIN_LEVELS = 10  # a rail, or a code for a missing sample, has one


def with_sign_restored(values: Values) -> Values:
    """Two's complement, if the values crowd both ends of a word and shun its middle."""
    levels = np.unique(values[:: len(values) // _JUDGED_SAMPLES | 1].astype(np.float64))
    levels = levels[np.isfinite(levels)]
    if not len(levels) or levels[0] < 0 or (levels % 1).any():
        return values
    bits = int(levels[-1]).bit_length()
    if bits not in _WORD_BITS:
        return values
    span = float(1 << bits)
    low, middle, high = np.histogram(levels, span * np.array([0, 3, 5, 8]) / 8)[0]
    if middle or min(low, high) < _MIN_LEVELS:
        return values
    return PackedValues(chunk - span * (chunk >= span / 2) for _, chunk in chunks(values))
