"""Changes the rate by up / down through a FIR filter, as scipy.signal.upfirdn does.

As two matrix products it is several times faster, and scipy.signal takes a second to import.
Whole numbers whose sums stay below 2**53 give the same result either way.
"""

import numpy as np

from ..recording import Floats

MAX_MATRIX_SIZE = 1 << 16  # a larger one is mostly zeros
_MIN_ROW_SAMPLES = 24
_BLOCK_SAMPLES = 1 << 14  # which stay in the processor's cache


def filtered(taps: Floats, samples: Floats, up: int, down: int, outputs: range) -> Floats:
    """Output k is the sum of samples[i] * taps[k * down - i * up] over all i."""
    if up * down > MAX_MATRIX_SIZE:
        from scipy.signal import upfirdn

        return np.asarray(upfirdn(taps, samples, up, down)[outputs.start : outputs.stop])

    # A row of samples lasts as long as a row of outputs, which it and the row before it decide.
    periods = -(-max(_MIN_ROW_SAMPLES * up, len(taps)) // (down * up))
    row_in, row_out = periods * down, periods * up
    lags = down * np.arange(row_out) - up * np.arange(-row_in, row_in)[:, None]
    weights = np.where((lags >= 0) & (lags < len(taps)), taps.take(lags, mode="clip"), 0)

    sums = np.empty((-(-outputs.stop // row_out), row_out))
    table = np.zeros((1 + min(len(sums), 1 + _BLOCK_SAMPLES // row_in), row_in))
    for first in range(0, len(sums), len(table) - 1):
        block = sums[first : first + len(table) - 1]
        part = samples[first * row_in : (first + len(block)) * row_in]
        table[0], cells = table[-1], table[1:].reshape(-1)
        cells[: len(part)], cells[len(part) :] = part, 0
        np.matmul(table[: len(block)], weights[:row_in], out=block)
        block += table[1 : 1 + len(block)] @ weights[row_in:]
    return sums.reshape(-1)[outputs.start : outputs.stop]
