import numpy as np
import pytest

from beatforest.host.simulator import simulate
from beatforest.train.examples.made_up_calm import with_calm
from beatforest.train.examples.reference import Reference

P_WAVE = slice(-35, -15)
T_WAVE = slice(15, 55)


def calmed(ecg, seed):
    return with_calm(ecg.samples, Reference(150, ecg.positions, "".join(ecg.labels)), seed)


def height(samples, positions, wave):
    offsets = np.arange(wave.start, wave.stop)
    return np.ptp(samples[positions[2:-2, None] + offsets].mean(axis=0))


@pytest.mark.parametrize(("seed", "keeps_t_wave"), [(0, True), (1, False)])
def test_the_small_waves_go_and_the_r_peaks_stay(seed, keeps_t_wave):
    ecg = simulate(600, 1, ectopic_share=0)
    samples, calm = calmed(ecg, seed)
    assert np.array_equal(samples[calm.samples], ecg.samples[ecg.positions])

    def share_left(wave):
        return height(samples, calm.samples, wave) / height(ecg.samples, ecg.positions, wave)

    assert share_left(P_WAVE) < 0.2
    assert share_left(T_WAVE) > 0.9 if keeps_t_wave else share_left(T_WAVE) < 0.2


def test_normal_intervals_are_evened_and_ectopic_beats_stay_early():
    ecg = simulate(600, 1, ectopic_share=0.02)
    _, calm = calmed(ecg, 0)
    assert calm.symbols == "".join(ecg.labels)
    before, after = np.diff(ecg.positions), np.diff(calm.samples)
    is_ectopic = np.array(list(calm.symbols[1:])) != "N"
    assert is_ectopic.sum() > 5
    assert np.array_equal(after[is_ectopic], before[is_ectopic])
    assert np.median(np.abs(np.diff(after))) <= 1 < np.median(np.abs(np.diff(before)))


def test_a_record_of_a_few_beats_is_left_as_it_is():
    ecg = simulate(10)
    assert np.array_equal(calmed(ecg, 1)[0], ecg.samples)
