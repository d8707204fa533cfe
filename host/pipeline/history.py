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
