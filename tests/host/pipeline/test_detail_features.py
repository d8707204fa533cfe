"""Each feature of the group `detail` tells what its description says."""

import numpy as np
import pytest

from beatforest.host.pipeline.features.registry import FEATURE_GROUPS
from beatforest.host.pipeline.measure import measure_beats
from beatforest.host.simulator import simulate

ECG = simulate(300, 1, ectopic_share=0.2)
SETTLED_BEATS = 40
LABELS = np.array(ECG.labels)[SETTLED_BEATS:]


def feature(name, samples=ECG.samples, positions=ECG.positions):
    return measure_beats(samples, [name], positions).features[SETTLED_BEATS:, 0]


@pytest.mark.parametrize(
    "name", ["qrs_deviation", "late_qrs_deviation", "kindred_novelty", "previous_distance"]
)
def test_every_v_beat_stands_out_from_every_s_beat(name):
    values = feature(name)
    assert values[LABELS == "V"].min() > values[LABELS == "S"].max()


def test_previous_novelty_is_the_novelty_of_the_beat_before():
    assert np.array_equal(feature("previous_novelty")[1:], feature("shape_novelty")[:-1])


def test_the_intervals_around_v_beats_make_two_usual_ones():
    assert np.median(feature("kindred_pause")[LABELS == "V"]) == pytest.approx(256, rel=0.05)


def test_a_t_wave_that_runs_against_the_qrs_is_discordant():
    values = feature("st_discordance")
    assert np.median(values[LABELS == "V"]) > np.abs(values[LABELS == "N"]).max()


@pytest.mark.parametrize("name", ["noise_before", "recent_strangeness"])
def test_noise_raises_the_measures_of_noise(name):
    noisy = ECG.samples + np.random.default_rng(0).normal(0, 20, len(ECG.samples)).astype(np.int16)
    assert np.median(feature(name, noisy)) > 2 * np.median(feature(name))


def test_bigeminy_has_a_pattern_and_fibrillation_has_none():
    bigeminy = np.tile([80, 160], 100)
    fibrillation = np.random.default_rng(0).integers(80, 160, 200)
    orderly, disorderly = (
        np.median(feature("pattern_disorder", 0 * ECG.samples, np.cumsum(intervals)))
        for intervals in (bigeminy, fibrillation)
    )
    assert orderly < 5 and disorderly > 50


@pytest.mark.parametrize("name", FEATURE_GROUPS["detail"])
def test_polarity_and_offset_hardly_matter(name):
    usual, turned = feature(name), feature(name, 500 - ECG.samples)
    assert np.abs(turned - usual).mean() <= 0.03 * usual.max()  # shifts round down on both
