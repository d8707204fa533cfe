"""The rhythm features, the verdict and the episodes, on signals whose answers are known."""

from pathlib import Path

import numpy as np
import pytest

from beatforest.host import BeatforestError, Stream, find_rhythm, load_model
from beatforest.host.pipeline.rhythm import RHYTHM_FEATURES
from beatforest.host.pipeline.rhythm.windows import measure_windows
from beatforest.host.recording import ArrayReader, Recording

RATE_HZ = 150


def ecg(intervals, p_wave=True):
    """Like beats at these intervals in samples, with a little noise."""
    peaks = 75 + np.cumsum([0, *intervals])
    time = np.arange(peaks[-1] + 75)
    signal = np.random.default_rng(0).normal(0, 1, len(time))
    for offset, width, height in (
        (-24, 3.5, 25 * p_wave),
        (0, 1.5, 220),
        (4, 1.4, -50),
        (36, 7, 50),
    ):
        for peak in peaks:
            signal += height * np.exp(-0.5 * ((time - peak - offset) / width) ** 2)
    return np.rint(signal).astype(np.int16)


def sinus(seconds):
    return ecg([round(125 + 4 * np.sin(beat / 2)) for beat in range(seconds * RATE_HZ // 125)])


def fibrillation(seconds):
    return ecg(np.random.default_rng(1).integers(60, 130, seconds * RATE_HZ // 95), p_wave=False)


def recording(samples):
    return Recording(
        path=Path("made"),
        name="made",
        lead="I",
        unit="mV",
        rate_hz=RATE_HZ,
        sample_count=len(samples),
        read=ArrayReader(samples / 200),
    )


def features(samples):
    return list(measure_windows([samples]))[-1].features


@pytest.fixture
def stream():
    return Stream(load_model(), load_model("rhythm", task="rhythm"))


def test_a_steady_rhythm_has_no_change_and_always_recurs():
    found = features(ecg([120] * 20))
    assert found.keys() == RHYTHM_FEATURES.keys()
    assert (found["rr_total"], found["rr_median"], found["rr_mean"]) == (2400, 120, 120)
    assert (found["rr_change_high"], found["earliest"], found["rr_recurrence"]) == (0, 0, 256)
    assert found["p_lead"] == 24


def test_one_early_beat_is_measured_against_its_neighbours():
    found = features(ecg([120] * 10 + [90, 150] + [120] * 10))
    assert found["earliest"] == found["earliest_lone"] == 256 * 30 // 120
    assert found["second_earliest"] == 0
    assert found["early_share"] == 256 // 23
    assert (found["rr_largest_fall"], found["rr_largest_rise"]) == (64, 128)
    assert found["rr_longest"] == 150


def test_a_beat_that_splits_an_interval_is_not_early():
    assert features(ecg([150] * 10 + [60, 90] + [150] * 10))["second_earliest"] == 0


def test_polarity_and_offset_change_no_interval_and_not_the_p_wave_s_place():
    upright, inverted = features(sinus(20)), features(1000 - sinus(20))
    for name in (name for name in RHYTHM_FEATURES if name.startswith(("rr_", "p_lead"))):
        assert inverted[name] == upright[name]


def test_the_rhythm_is_unknown_until_beats_come_and_again_when_they_are_30_seconds_old(stream):
    assert (stream.rhythm().label, stream.rhythm().votes) == ("~", (0, 0, 0, 0))
    stream.push(sinus(30))
    stream.flush()
    assert stream.rhythm().label == "N"
    stream.gap(30 * RATE_HZ)
    assert (stream.rhythm().label, stream.rhythm().confidence) == ("~", 0)


def test_rhythm_changes_no_beat(stream):
    assert stream.push(sinus(20)) == Stream(load_model()).push(sinus(20))


def test_a_stream_without_a_rhythm_model_says_so():
    with pytest.raises(BeatforestError, match="no rhythm model"):
        Stream(load_model()).rhythm()


def test_windows_do_not_depend_on_the_chunks():
    samples = sinus(100)
    whole = list(measure_windows([samples]))
    assert [window.end for window in whole] == [*range(4500, len(samples), 1500), len(samples)]
    assert list(measure_windows(np.split(samples, [10_000, 10_500, 10_501]))) == whole


@pytest.mark.parametrize(
    ("samples", "label"),
    [
        (sinus(30), "N"),
        (sinus(10)[: 9 * RATE_HZ], "N"),
        (fibrillation(30), "A"),
        (ecg([125, 125, 125, 80, 170] * 7), "O"),
        (np.zeros(4500), "~"),
        (np.random.default_rng(2).normal(0, 100, 4500), "~"),
    ],
    ids=["sinus", "nine seconds", "fibrillation", "early beats", "flat", "white noise"],
)
def test_a_strip_is_one_episode(samples, label):
    assert [episode.label for episode in find_rhythm(recording(samples)).episodes] == [label]


def test_under_nine_seconds_is_refused():
    with pytest.raises(BeatforestError, match=r"lasts 8\.0 s"):
        find_rhythm(recording(sinus(10)[: 8 * RATE_HZ]))


def test_episodes_tile_a_long_recording_and_find_fibrillation_and_a_gap():
    samples = np.concatenate([sinus(120), fibrillation(90), np.full(9000, np.nan), sinus(60)])
    rhythm = find_rhythm(recording(samples))
    edges_s = [episode.start_s for episode in rhythm.episodes] + [round(len(samples) / RATE_HZ, 3)]
    assert [episode.end_s for episode in rhythm.episodes] == edges_s[1:]
    spans = {episode.label: (episode.start_s, episode.end_s) for episode in rhythm.episodes}
    assert spans["A"] == pytest.approx((120, 210), abs=20)
    assert spans["~"] == pytest.approx((210, 270), abs=10)
    assert rhythm.label == "N"
