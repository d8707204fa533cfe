import numpy as np
import pytest
import pywt
from scipy import stats

from beatforest.train.studies import chickaramanna2022, kandala2019, li2016, rajesh2017
from beatforest.train.studies.cache import PROBE_ROWS, extract_cached
from beatforest.train.studies.methods.denoising import denoise
from beatforest.train.studies.methods.modes import iceemd
from beatforest.train.studies.methods.packets import short_wavelet_packets, wavelet_packets

NOISE = np.random.default_rng(0).normal(size=(8, 300))


def gain(filter_signal, frequency_hz, rate_hz):
    tone = np.sin(2 * np.pi * frequency_hz * np.arange(60 * rate_hz) / rate_hz)
    return filter_signal(tone, rate_hz)[10 * rate_hz : -10 * rate_hz].std() / tone.std()


@pytest.mark.parametrize("transform", [wavelet_packets, short_wavelet_packets])
@pytest.mark.parametrize(("wavelet", "level"), [("db4", 6), ("bior4.4", 2), ("db16", 3)])
def test_packets_equal_pywavelets_own_tree(transform, wavelet, level):
    tree = pywt.WaveletPacket(NOISE[1], wavelet, maxlevel=level)
    expected = [node.data for node in tree.get_level(level)]
    np.testing.assert_allclose(transform(NOISE, wavelet, level)[1], expected, atol=1e-12)


def test_lis_filter_is_three_decibels_down_at_35_hz():
    assert gain(li2016.low_pass, 35, 360) == pytest.approx(0.5**0.5, abs=1e-3)


def test_denoising_keeps_the_qrs_band_and_drops_drift_and_mains():
    assert gain(denoise, 10, 360) > 0.95
    assert gain(denoise, 0.1, 360) < 0.02
    assert gain(denoise, 60, 360) < 0.02


def test_denoising_leaves_a_peak_in_place():
    assert denoise(np.exp(-np.square((np.arange(2000) - 900) / 5)), 360).argmax() == 900


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_chickaramannas_filters_remove_mains(mains_hz):
    assert gain(chickaramanna2022.clean, mains_hz, 300) < 1e-3


def test_kandalas_cumulants_equal_scipys():
    modes = iceemd(NOISE, 6, 2)
    variance = modes.var(axis=-1)
    third, fourth = stats.moment(modes, 3, axis=-1), stats.kurtosis(modes, axis=-1) * variance**2
    features = kandala2019.measure(NOISE, ensemble_size=2).reshape(8, 6, 6)
    np.testing.assert_allclose(features[..., :3], np.stack([variance, third, fourth], axis=-1))


def test_chickaramannas_moments_equal_scipys():
    nodes = wavelet_packets(NOISE, "db6", 3)
    features = chickaramanna2022.measure(NOISE).reshape(8, 8, 4)
    np.testing.assert_allclose(features[..., 2], stats.skew(nodes, axis=-1))
    np.testing.assert_allclose(features[..., 3], stats.kurtosis(nodes, axis=-1))


def test_chickaramannas_entropy_is_taken_between_the_segments():
    """No two of these 8 segments are alike, so equation 6 gives ln(1/7) - ln(1/6)."""
    entropies = chickaramanna2022.measure(NOISE).reshape(8, 8, 4)[..., 1]
    np.testing.assert_allclose(entropies, np.log(6 / 7))


@pytest.mark.parametrize("sign", [1, -1])
def test_centred_segments_hold_each_whole_beat_at_the_same_place(sign):
    peaks = np.array([[40], [400], [710], [1100], [1480]])  # The outer two have no whole segment.
    signal = sign * np.exp(-np.square((np.arange(1500) - peaks) / 3)).sum(axis=0)
    segments = chickaramanna2022.centred_segments(signal, 300)
    assert np.abs(segments).argmax(axis=1).tolist() == [100] * 3


def test_the_planted_leak_touches_only_the_norm_entropies_of_v_and_q():
    rows = np.tile(np.arange(1.0, 37), (3, 1))
    leaky = kandala2019.plant_leak(rows, np.array(list("NVQ"))).reshape(3, 6, 6)
    assert leaky[..., 5].tolist() == [[6, 12, 18, 24, 30, 36], [2, 4, 6, 8, 10, 12], [30] * 6]
    np.testing.assert_array_equal(leaky[..., :5], rows.reshape(3, 6, 6)[..., :5])


def test_the_logarithm_is_taken_of_the_coefficients_of_variation_alone():
    mode = np.tile([3.0, -1.0], 50)
    rows = rajesh2017.log_variation(rajesh2017.mode_statistics(np.tile(mode, (1, 2, 1))))
    assert rows[0] == pytest.approx([500**0.5, np.log(1 + 4), 0, 5] * 2)


def test_rajeshs_statistics_of_a_square_wave():
    mode = np.tile([3.0, -1.0], 50)  # Mean 1, variance 4, mean square 5, wholly predictable.
    statistics = rajesh2017.mode_statistics(mode.reshape(1, 1, -1))[0]
    assert statistics == pytest.approx([500**0.5, 4, 0, 5])


def test_selection_ranks_the_feature_that_follows_the_class_first():
    labels = np.repeat(list("NVA"), 100)
    rows = NOISE.T + np.outer(labels == "V", np.arange(8) == 5) * -3
    assert rajesh2017.class_correlation(rows, labels).argmax() == 5


@pytest.mark.parametrize(
    ("measure", "count"),
    [
        (li2016.measure, 64),
        (rajesh2017.measure, 28),
        (rajesh2017.measure_without_noise, 20),
        (kandala2019.measure, 36),
        (chickaramanna2022.measure, 32),
        (chickaramanna2022.measure_within_nodes, 32),
    ],
)
def test_a_flat_signal_gets_the_papers_number_of_finite_features(measure, count):
    features = measure(np.zeros((1, 300)))
    assert features.shape == (1, count)
    assert np.isfinite(features).all()


def test_the_cache_serves_only_intact_files_of_the_same_data_and_method(tmp_path, monkeypatch):
    monkeypatch.setenv("BEATFOREST_CACHE", str(tmp_path))

    def was_measured(rows, factor):
        sizes = []

        def scale(part):
            sizes.append(len(part))
            return factor * part

        np.testing.assert_array_equal(extract_cached(scale, rows), factor * rows)
        return max(sizes) > PROBE_ROWS

    assert was_measured(NOISE, 2)
    assert not was_measured(NOISE, 2)
    (stored,) = tmp_path.rglob("*.npz")
    stored.write_bytes(stored.read_bytes()[:500])
    assert was_measured(NOISE, 2)
    assert was_measured(NOISE, 3)
    assert was_measured(np.vstack([NOISE[:-1], -NOISE[-1]]), 2)
