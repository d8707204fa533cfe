"""Finds where a heart races: a train of even peaks that may be too close for the detector."""

import numpy as np
from numpy.typing import NDArray

from ..pipeline.integers import Ints, Samples
from ..pipeline.sampling import SAMPLE_RATE_HZ

SHORTEST_INTERVAL_SAMPLES = 18  # 500 a minute
LONGEST_INTERVAL_SAMPLES = 34  # 265 a minute
MAX_INTERVAL_CHANGE_SAMPLES = 3
MIN_INTERVALS = 12
MIN_PERCENT_OF_TALLEST = 55  # of those within a second, which leaves out P, T and flutter waves

_BASELINE_SAMPLES = 31
_SMOOTHED_SAMPLES = 3  # which also takes out 50 Hz
_MIN_HEIGHT_COUNTS = 10

_Sums = NDArray[np.int32]


def racing_peaks(samples: Samples) -> list[Ints]:
    """The positions of the peaks in each such train, upright or inverted."""
    if not len(samples):
        return []
    # Sums stand in for means, so the band is this many times its size in counts.
    scale = _SMOOTHED_SAMPLES * _BASELINE_SAMPLES
    smooth = _sums_around(samples.astype(np.int32), _SMOOTHED_SAMPLES)
    band = _BASELINE_SAMPLES * smooth - _sums_around(smooth, _BASELINE_SAMPLES)
    size = np.abs(band)
    is_tall = 100 * size >= MIN_PERCENT_OF_TALLEST * _maxima_around(size, SAMPLE_RATE_HZ)
    tall = np.flatnonzero((is_tall & (size >= scale * _MIN_HEIGHT_COUNTS))[1:-1]) + 1
    trains = []
    for sign in (1, -1):
        before, height, after = (sign * band[tall + step] for step in (-1, 0, 1))
        is_peak = (height > 0) & (height > before) & (height >= after)
        peaks = _thinned(tall[is_peak], height[is_peak], SHORTEST_INTERVAL_SAMPLES // 2)
        intervals = np.diff(peaks)
        fits = (intervals >= SHORTEST_INTERVAL_SAMPLES) & (intervals <= LONGEST_INTERVAL_SAMPLES)
        fits[1:] &= np.abs(np.diff(intervals)) <= MAX_INTERVAL_CHANGE_SAMPLES
        ends = np.flatnonzero(np.diff(fits, prepend=False, append=False)).reshape(-1, 2)
        lasting = ends[ends[:, 1] - ends[:, 0] >= MIN_INTERVALS]
        # The train's first interval differs from the slow one before it, so it did not fit.
        trains += [peaks[max(first - 1, 0) : last + 1] for first, last in lasting]
    return trains


def _sums_around(values: _Sums, count: int) -> _Sums:
    """Over an odd count, from sums over 1, 2, 4 and so on, which is faster than a running sum."""
    spans, sums = np.pad(values, count // 2, "symmetric"), np.zeros_like(values)
    for width in (1 << bit for bit in range(count.bit_length())):
        if width > 1:
            spans = spans[: -width // 2] + spans[width // 2 :]
        if count & width:
            sums += spans[count % width :][: len(values)]
    return sums


def _maxima_around(values: _Sums, count: int) -> _Sums:
    maxima, covered = np.pad(values, (count // 2, (count - 1) // 2)), 1
    while step := min(covered, count - covered):
        maxima, covered = np.maximum(maxima[step:], maxima[:-step]), covered + step
    return maxima


def _thinned(peaks: Ints, heights: _Sums, distance: int) -> Ints:
    """From the tallest down, each peak that is left removes those nearer than `distance`."""
    is_close = np.diff(peaks, prepend=-distance, append=peaks[-1:] + distance) < distance
    kept = ~(is_close[1:] | is_close[:-1])
    crowded = np.flatnonzero(~kept)
    crowded = crowded[np.argsort(heights[crowded], kind="stable")[::-1]]
    # The mark of a position lies `distance` places on, so that none lies before the start.
    removed = bytearray(int(peaks.max(initial=0)) + 2 * distance)
    marks = b"\1" * (2 * distance - 1)
    for index, peak in zip(crowded.tolist(), peaks[crowded].tolist(), strict=True):
        if not removed[peak + distance]:
            kept[index] = True
            removed[peak + 1 : peak + 2 * distance] = marks
    return peaks[kept]
