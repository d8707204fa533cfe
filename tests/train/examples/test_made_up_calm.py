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
    assert np.array_equal(after[1:][is_ectopic[:-1]], before[1:][is_ectopic[:-1]])
    assert np.median(np.abs(np.diff(after))) <= 1 < np.median(np.abs(np.diff(before)))


def spikes(intervals, symbols=None):
    positions = np.cumsum(intervals)
    samples = np.zeros(positions[-1] + 100, np.int16)
    samples[positions] = 1000
    return with_calm(samples, Reference(150, positions, symbols or "N" * len(positions)), 1)


def test_a_pause_stays_and_does_not_slow_the_beats_around_it():
    _, calm = spikes([100] * 60 + [450] + [100] * 200)
    after = np.diff(calm.samples)
    assert after[59] == 450
    assert np.abs(np.delete(after, 59) - 100).max() <= 4


def test_the_pause_after_a_v_stays_at_the_edge_of_an_episode():
    _, calm = spikes([100] * 120 + [65, 135] + [100] * 200, "N" * 120 + "V" + "N" * 201)
    assert np.diff(calm.samples)[119:121].tolist() == [65, 135]


def test_fast_beats_are_not_taken_for_the_t_wave_of_slow_ones():
    samples, calm = spikes([140] * 500 + [70] * 200)
    assert set(samples[calm.samples]) == {1000}
    assert not np.delete(samples, calm.samples).any()


def test_a_record_of_a_few_beats_is_left_as_it_is():
    ecg = simulate(10)
    assert np.array_equal(calmed(ecg, 1)[0], ecg.samples)
