import numpy as np
import pytest
from PyEMD import EMD

from beatforest.host.simulator import simulate
from beatforest.train.studies.methods.modes import eemd, emd, iceemd, toolbox_emd, white_noise


def pyemd_modes(signal, count):
    reference = EMD(FIXE=10, range_thr=0, total_power_thr=0)
    reference.emd(signal, max_imf=count)
    return np.pad(reference.imfs, ((0, count - len(reference.imfs)), (0, 0)))


@pytest.fixture(scope="module")
def beats():
    """Dithered, because the two treat runs of equal samples differently."""
    samples = simulate(30).samples[: 12 * 300].reshape(12, 300) / 200
    return samples + np.random.default_rng(1).normal(0, 1e-3, samples.shape)


def test_emd_of_beats_equals_pyemd(beats):
    expected = [pyemd_modes(beat, 7) for beat in beats]
    np.testing.assert_allclose(emd(beats, 7), expected, atol=1e-9)


@pytest.mark.parametrize("length", [8, 15, 40])
def test_emd_equals_pyemd_where_the_ends_dominate(length):
    walks = np.random.default_rng(length).normal(size=(25, length)).cumsum(axis=1)
    np.testing.assert_allclose(emd(walks, 3), [pyemd_modes(walk, 3) for walk in walks], atol=1e-9)


def test_the_first_mode_of_two_tones_is_the_faster():
    time = np.arange(600)
    fast, slow = np.sin(time / 2.1), 2 * np.sin(time / 17)
    first = emd((fast + slow)[np.newaxis], 1)[0, 0, 100:-100]
    np.testing.assert_allclose(first, fast[100:-100], atol=0.03)


@pytest.mark.parametrize("signal", [np.zeros(50), np.arange(50.0), np.hanning(51)])
def test_a_signal_that_does_not_oscillate_has_no_modes(signal):
    assert not emd(signal[np.newaxis], 2).any()


def test_toolbox_emd_follows_rillings_rule_done_with_pyemds_envelopes(beats):
    reference, time = EMD(), np.arange(300.0)
    for beat, first in zip(beats[:3], toolbox_emd(beats[:3], 1)[:, 0], strict=True):
        mode = beat
        while True:
            upper, lower, _, _ = reference.extract_max_min_spline(time, mode)
            maxima, _, minima, _, crossings = reference.find_extrema(time, mode)
            offset = np.abs((upper + lower) / (upper - lower))
            symmetric = np.mean(offset > 0.05) <= 0.05 and offset.max() <= 0.5
            if symmetric and abs(len(maxima) + len(minima) - len(crossings)) <= 1:
                break
            mode = mode - (upper + lower) / 2
        np.testing.assert_allclose(first, mode, atol=1e-9)


def test_toolbox_emd_keeps_the_trend_so_that_the_modes_add_up_to_the_signal(beats):
    np.testing.assert_allclose(toolbox_emd(beats, 12).sum(axis=1), beats, atol=1e-12)
    ramp = np.arange(50.0)
    np.testing.assert_array_equal(toolbox_emd(ramp[np.newaxis], 2)[0], [ramp, 0 * ramp])


def test_eemd_is_the_mean_of_pyemd_over_noisy_copies(beats):
    copies = beats[0] + 0.2 * beats[0].std() * white_noise(4, 300)
    expected = np.mean([pyemd_modes(copy, 5) for copy in copies], axis=0)
    np.testing.assert_allclose(eemd(beats[:1], 5, 4)[0], expected, atol=1e-9)


def test_iceemd_follows_the_published_steps_done_with_pyemd(beats):
    noise_modes = [pyemd_modes(noise, 3) for noise in white_noise(4, 300)]
    residues = [beats[0]]
    for stage in range(3):
        local_means = []
        for modes in noise_modes:
            beta = 0.2 * residues[-1].std() / (modes[0].std() if stage == 0 else 1)
            noisy = residues[-1] + beta * modes[stage]
            local_means.append(noisy - pyemd_modes(noisy, 1)[0])
        residues.append(np.mean(local_means, axis=0))
    np.testing.assert_allclose(iceemd(beats[:1], 3, 4)[0], -np.diff(residues, axis=0), atol=1e-9)


@pytest.mark.parametrize("decompose", [eemd, iceemd])
def test_a_beats_modes_do_not_depend_on_its_neighbours(beats, decompose):
    np.testing.assert_array_equal(decompose(beats, 4, 3)[5], decompose(beats[5:6], 4, 3)[0])
