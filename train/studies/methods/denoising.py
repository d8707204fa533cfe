"""The four-step filter that Rajesh and Kandala both take from Amann et al. (2005).

The papers give the corner frequencies only. We use a first-order high-pass and a fifth-order
low-pass, both Butterworth, and run them forwards and backwards so that R peaks stay in place.
"""

import numpy as np
from scipy.signal import butter, sosfiltfilt

from .arrays import Floats

MOVING_MEAN_SAMPLES = 5
HIGH_PASS_HZ = 1
LOW_PASS_HZ = 45


def denoise(signal: Floats, rate_hz: float) -> Floats:
    taps = np.full(MOVING_MEAN_SAMPLES, 1 / MOVING_MEAN_SAMPLES)
    smooth = np.convolve(signal - signal.mean(), taps, mode="same")
    level = sosfiltfilt(butter(1, HIGH_PASS_HZ, "highpass", fs=rate_hz, output="sos"), smooth)
    return np.asarray(sosfiltfilt(butter(5, LOW_PASS_HZ, fs=rate_hz, output="sos"), level))
