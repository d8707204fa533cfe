"""Wavelet packets of many short signals at once."""

from functools import lru_cache

import numpy as np
import pywt

from .arrays import Floats


def wavelet_packets(signals: Floats, wavelet: str, level: int) -> Floats:
    """The last level's coefficients as [signal, node, coefficient], nodes in natural order.

    The ends are mirrored, as MATLAB's `wpdec` does by default.
    """
    nodes = signals[:, np.newaxis, :]
    for _ in range(level):
        halves = np.stack(pywt.dwt(nodes, wavelet, mode="symmetric"), axis=2)
        nodes = halves.reshape(len(signals), -1, halves.shape[-1])
    return nodes


def short_wavelet_packets(signals: Floats, wavelet: str, level: int) -> Floats:
    """The same as one matrix product, which is several times faster for beat-sized signals."""
    return np.tensordot(signals, _impulse_responses(signals.shape[1], wavelet, level), axes=1)


@lru_cache(maxsize=1)
def _impulse_responses(length: int, wavelet: str, level: int) -> Floats:
    return wavelet_packets(np.eye(length), wavelet, level)
