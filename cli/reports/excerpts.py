"""Short pieces of a recording, at the rate at which they are drawn. Only they are read."""

from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from ...host.recording import Floats, Recording, bridged

_MARGIN_S = 0.1  # keeps the filter's edges out of sight
_MAX_DECIMATION = 2000


def read_excerpt(recording: Recording, start_s: float, duration_s: float) -> Floats:
    """150 Hz samples in the recording's unit: NaN in a gap, and before or after the recording."""
    rate_hz = recording.rate_hz
    first = int(np.floor((start_s - _MARGIN_S) * rate_hz))
    stop = int(np.ceil((start_s + duration_s + _MARGIN_S) * rate_hz))
    source = np.full(stop - first, np.nan)
    known_first, known_stop = max(first, 0), min(stop, recording.sample_count)
    if known_first < known_stop:
        source[known_first - first : known_stop - first] = recording.read(known_first, known_stop)

    # Twice the rate that is drawn, so that interpolating to the exact times rounds off no peak.
    ratio = (2 * SAMPLE_RATE_HZ / Fraction(rate_hz)).limit_denominator(_MAX_DECIMATION)
    filled = bridged(source)
    smooth = filled[0] + resample_poly(filled - filled[0], *ratio.as_integer_ratio())
    times_s = start_s + np.arange(round(duration_s * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    positions = times_s * rate_hz - first
    excerpt: Floats = np.interp(positions * float(ratio), np.arange(len(smooth)), smooth)
    excerpt[np.isnan(source[np.rint(positions).astype(int)])] = np.nan
    return excerpt
