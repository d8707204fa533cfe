from fractions import Fraction

import numpy as np
import pytest
from scipy.signal import upfirdn

from beatforest.host.signal.device_signal import _taps
from beatforest.host.signal.polyphase import filtered


@pytest.mark.parametrize("rate_hz", [100, 128, 150, 257, 300, 360, 1000, 44100, 1001])
@pytest.mark.parametrize("length", [700, 40_001])
def test_the_sums_are_scipys_to_the_bit_at_full_scale(rate_hz, length):
    up, down = Fraction(150, rate_hz).as_integer_ratio()
    taps, _ = _taps(up, down)
    samples = np.random.default_rng(0).integers(-(2**24), 2**24, length).astype(float)
    expected = upfirdn(taps, samples, up, down)
    assert np.array_equal(filtered(taps, samples, up, down, range(3, len(expected))), expected[3:])
