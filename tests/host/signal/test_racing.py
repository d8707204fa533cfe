"""The filters that find a racing heart, against SciPy's."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import convolve1d, maximum_filter1d
from scipy.signal import find_peaks

from beatforest.host.signal.racing import _maxima_around, _sums_around, _thinned

LENGTHS = st.integers(1, 40) | st.integers(300, 3000)


def distinct_values(length):
    return (2**21 + np.random.default_rng(length).permutation(length)).astype(np.int32)


@given(LENGTHS)
def test_moving_sums_and_maxima(length):
    values = distinct_values(length)
    assert np.array_equal(_maxima_around(values, 150), maximum_filter1d(values, 150))
    if length > 15:
        assert np.array_equal(_sums_around(values, 31), convolve1d(values, np.ones(31)))


@given(LENGTHS)
def test_thinning_keeps_the_peaks_that_find_peaks_does(length):
    values = distinct_values(length)
    peaks = find_peaks(values)[0]
    assert np.array_equal(_thinned(peaks, values[peaks], 9), find_peaks(values, distance=9)[0])
