"""Finds where a heart races: a train of even peaks that may be too close for the detector."""

import numpy as np

from ..pipeline.integers import Ints, Samples
from ..pipeline.sampling import SAMPLE_RATE_HZ

SHORTEST_INTERVAL = 18  # samples: 500 a minute
LONGEST_INTERVAL = 34  # 265 a minute
MAX_INTERVAL_CHANGE = 3
MIN_INTERVALS = 12
MIN_SHARE_OF_TALLEST = 0.55  # of those within a second, which leaves out P, T and flutter waves

_BASELINE_SAMPLES = 31
_SMOOTHED_SAMPLES = 3  # which also takes out 50 Hz
_MIN_HEIGHT_COUNTS = 10


def racing_peaks(samples: Samples) -> list[Ints]:
    """The positions of the peaks in each such train, upright or inverted."""
    from scipy.ndimage import maximum_filter1d, uniform_filter1d
    from scipy.signal import find_peaks

    smooth = uniform_filter1d(samples.astype(np.float32), _SMOOTHED_SAMPLES)
    band = smooth - uniform_filter1d(smooth, _BASELINE_SAMPLES)
    tallest = maximum_filter1d(np.abs(band), SAMPLE_RATE_HZ)
    floor = np.maximum(MIN_SHARE_OF_TALLEST * tallest, _MIN_HEIGHT_COUNTS)
    trains = []
    for upright in (band, -band):
        peaks = find_peaks(upright, height=floor, distance=SHORTEST_INTERVAL // 2)[0]
        intervals = np.diff(peaks)
        fits = (intervals >= SHORTEST_INTERVAL) & (intervals <= LONGEST_INTERVAL)
        fits[1:] &= np.abs(np.diff(intervals)) <= MAX_INTERVAL_CHANGE
        ends = np.flatnonzero(np.diff(fits, prepend=False, append=False)).reshape(-1, 2)
        lasting = ends[ends[:, 1] - ends[:, 0] >= MIN_INTERVALS]
        # The train's first interval differs from the slow one before it, so it did not fit.
        trains += [peaks[max(first - 1, 0) : last + 1] for first, last in lasting]
    return trains
