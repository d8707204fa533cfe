import antropy
import numpy as np
import pytest

from beatforest.train.studies.methods import entropy
from beatforest.train.studies.methods.regularity import (
    approximate_entropy,
    approximate_entropy_between,
    sample_entropy,
)

RANDOM = np.random.default_rng(0)
SIGNALS = np.array(
    [RANDOM.normal(size=300), RANDOM.normal(size=300).cumsum(), np.sin(np.arange(300) / 7)]
)


def test_sample_entropy_equals_antropy():
    assert sample_entropy(SIGNALS) == pytest.approx([antropy.sample_entropy(s) for s in SIGNALS])


@pytest.mark.parametrize("length", [40, 300])
def test_approximate_entropy_equals_antropy(length):
    signals = SIGNALS[:, :length].copy()
    assert approximate_entropy(signals) == pytest.approx([antropy.app_entropy(s) for s in signals])


def test_entropy_between_rows_of_one_sample_is_the_usual_one():
    expected = antropy.app_entropy(SIGNALS[0])
    assert approximate_entropy_between(SIGNALS[0, :, np.newaxis]) == pytest.approx(expected)


def test_entropy_between_segments_that_never_match_depends_only_on_their_number():
    """Each of the 9 pairs and 8 triples matches only itself: ln(1/9) - ln(1/8)."""
    segments = SIGNALS[0].reshape(10, 30)
    assert approximate_entropy_between(segments) == pytest.approx(np.log(8 / 9))
    assert approximate_entropy_between(segments[:2]) == 0


def test_one_differing_sample_keeps_two_segments_apart():
    """In a a b a a, the pairs match 2, 1, 1 and 2 of four, and each triple one of three."""
    segments = np.zeros((5, 30))
    segments[2, 7] = 1
    expected = (np.log(2 / 4) + np.log(1 / 4)) / 2 - np.log(1 / 3)
    assert approximate_entropy_between(segments) == pytest.approx(expected)


def test_shannon_entropy_of_a_spectrum_equals_antropy():
    signal = SIGNALS[0, :299]  # An odd length has no Nyquist bin to weigh differently.
    shares = entropy.energy_shares(np.abs(np.fft.rfft(signal - signal.mean())))
    bits = antropy.spectral_entropy(signal, sf=1, method="fft")
    assert entropy.shannon(shares) == pytest.approx(bits * np.log(2))


def test_entropies_of_four_equal_shares():
    shares = entropy.energy_shares(np.array([3.0, -3.0, 0.0, 3.0, 3.0]))
    assert entropy.shannon(shares) == pytest.approx(np.log(4))
    assert entropy.renyi(shares, 4.7) == pytest.approx(np.log(4))
    assert entropy.tsallis(shares, 2) == pytest.approx(1 - 4 / 16)
    assert entropy.log_energy(shares) == pytest.approx(4 * np.log(1 / 16))
    assert entropy.norm(np.array([4.0, -9.0]), 1.5) == pytest.approx(8 + 27)


def test_renyi_and_tsallis_tend_to_shannon_at_order_one():
    shares = entropy.energy_shares(SIGNALS)
    assert entropy.renyi(shares, 1 + 1e-7) == pytest.approx(entropy.shannon(shares), rel=1e-5)
    assert entropy.tsallis(shares, 1 + 1e-7) == pytest.approx(entropy.shannon(shares), rel=1e-5)


def test_a_flat_signal_has_no_entropy():
    flat = np.zeros((1, 50))
    shares = entropy.energy_shares(flat)
    assert sample_entropy(flat) == approximate_entropy(flat) == 0
    assert entropy.shannon(shares) == entropy.renyi(shares, 2) == entropy.tsallis(shares, 2) == 0
