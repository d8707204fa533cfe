"""The latest raw samples, which every stage looks back into. Twin: bf_history.h."""

import numpy as np

from .integers import Ints
from .sampling import WINDOW_AFTER, WINDOW_BEFORE

HISTORY_SAMPLES = 256


def with_history(samples: Ints, history: Ints | None) -> Ints:
    """New samples behind their history. After a start or a gap, the first sample fills it."""
    if history is None:
        history = np.full(HISTORY_SAMPLES, samples[0])
    return np.concatenate([history, samples])


def cut_windows(signal: Ints, peaks: Ints) -> Ints:
    """One row of samples around each index in `peaks`."""
    windows: Ints = signal[peaks[:, None] + np.arange(-WINDOW_BEFORE, WINDOW_AFTER)]
    return windows


def curvatures_at(signal: Ints, at: Ints) -> Ints:
    """The size of a band-pass around 19 Hz, with zeros at exactly 50 and 60 Hz."""
    outer = signal[..., at + 4] + signal[..., at - 4]
    sizes: Ints = np.abs(outer - signal[..., at + 1] - signal[..., at - 1])
    return sizes


def slopes_at(signal: Ints, at: Ints) -> Ints:
    """Fifteen times the slope. This filter, too, has zeros at exactly 50 and 60 Hz."""
    ahead = signal[..., at + 2] + signal[..., at + 3] + signal[..., at + 4]
    slopes: Ints = ahead - signal[..., at - 1] - signal[..., at - 2] - signal[..., at - 3]
    return slopes
