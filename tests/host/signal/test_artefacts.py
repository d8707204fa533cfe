"""Pacing spikes, rails and racing hearts: what `classify` sees to around the pipeline."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import resample_poly

from beatforest.host import classify, read_recording
from beatforest.host.data.datasets import find_records, open_record
from beatforest.host.recording import Gap
from beatforest.host.results.summary import summarise
from beatforest.host.signal.pacing import unpaced
from beatforest.host.signal.rails import without_rails
from beatforest.host.simulator import simulate

from ..test_classification import ECG, TRUE_TIMES_S, recording_of

FINE_HZ = 6000


def recorded(rate_hz, spike_mv=0, leads_s=(0.18,)):
    """The ECG with a spike of 1 ms at these times before each beat, through a recorder's filter."""
    signal = resample_poly(ECG.samples / 200, FINE_HZ, 150)
    for time_s in np.subtract.outer(TRUE_TIMES_S, leads_s).ravel():
        start = round(time_s * FINE_HZ)
        signal[start : start + FINE_HZ // 1000] += spike_mv
    return resample_poly(signal, rate_hz, FINE_HZ)


@pytest.mark.parametrize(
    ("rate_hz", "spike_mv", "leads_s", "unit"),
    [
        (250, 20, [0.18], "mV"),
        (500, -12, [0.18, 0.05], "mV"),
        (1000, 8, [0.18], "mV"),
        (1000, 100, [0.16], ""),
    ],
)
def test_pacing_spikes_change_no_beat(rate_hz, spike_mv, leads_s, unit):
    clean = classify(recording_of(recorded(rate_hz), rate_hz, unit))
    paced = classify(recording_of(recorded(rate_hz, spike_mv, leads_s), rate_hz, unit))
    assert paced.times_s == pytest.approx(clean.times_s, abs=0.01)
    assert list(paced.labels) == list(clean.labels)
    assert not clean.warnings
    assert ["pacemaker" in warning for warning in paced.warnings] == [True]


@pytest.mark.parametrize("rate_hz", [250, 360, 1000])
@pytest.mark.parametrize("times_narrower", [1.5, 2, 2.4])
def test_narrow_beats_and_a_stray_spike_are_not_pacing(rate_hz, times_narrower):
    signal = resample_poly(ECG.samples / 200, rate_hz, round(150 * times_narrower))
    signal[5 * rate_hz] += 10
    recording = recording_of(signal, rate_hz)
    assert unpaced(recording)[0] is recording


def test_cleaning_does_not_depend_on_where_a_read_begins():
    signal = recorded(500, 20)
    signal[4000:5100] = 50
    for recording in (
        unpaced(recording_of(signal, 500))[0],
        without_rails(recording_of(signal, 500)),
    ):
        pieces = [recording.read(start, start + 25) for start in range(0, len(signal), 25)]
        assert np.array_equal(np.concatenate(pieces), recording.signal(), equal_nan=True)
        assert not np.array_equal(recording.signal(), signal)


@pytest.mark.parametrize("rail", [-187500.016, 3150, 1111])
@pytest.mark.parametrize("span_s", [(0, 22), (12, 14), (20, 30)])
def test_an_input_held_at_any_limit_is_a_gap(tmp_path, rail, span_s):
    signal = 1800 + 3.0 * ECG.samples
    signal[150 * span_s[0] : 150 * span_s[1]] = rail
    np.save(tmp_path / "railed.npy", signal)
    assert read_recording(tmp_path / "railed.npy", fs=150).gaps == (Gap(*span_s),)


@pytest.mark.parametrize(("level", "seconds"), [(0.0, 10), (5.0, 1)], ids=["pause", "clipping"])
def test_a_flat_baseline_or_a_clipped_swing_is_no_gap(level, seconds):
    signal = ECG.samples / 200
    signal[1500 : 1500 + 150 * seconds] = level
    assert without_rails(recording_of(signal)).gaps == ()


@pytest.mark.parametrize(("gain", "unit"), [(1, "mV"), (-700, "")])
def test_a_drift_into_the_rail_invents_no_ectopic_beat(gain, unit):
    ecg = simulate(40, seed=2, ectopic_share=0.3).samples / 200
    drift = np.clip(np.arange(len(ecg)) / 150 - 30, 0, None) * 20
    calm = classify(recording_of(gain * ecg, unit=unit))
    beats = classify(recording_of(gain * np.minimum(ecg + drift, 120), unit=unit))
    assert set(beats.labels[beats.times_s > 30]) <= {"N", "Q"}
    before = list(beats.labels[beats.times_s < 28])
    assert before == list(calm.labels[calm.times_s < 28]) and "V" in before


def racing(bpm, seconds):
    """Narrow complexes, with nothing between them."""
    from_peak_s = (np.arange(seconds * 150) / 150) % (60 / bpm) - 30 / bpm
    return 1.2 * np.exp(-0.5 * (from_peak_s / 0.011) ** 2)


@pytest.mark.parametrize(("bpm", "gain"), [(310, 1), (360, -1), (450, 0.3)])
def test_a_heart_too_fast_to_follow_gets_its_rate_and_no_labels(bpm, gain):
    recording = recording_of(gain * racing(bpm, 20))
    beats = classify(recording)
    assert f"{bpm} peaks a minute" in beats.warnings[0]
    assert set(beats.labels) <= {"Q"}
    assert summarise(recording, beats).mean_heart_rate_bpm is None


def test_only_the_racing_stretch_is_unreadable():
    calm = simulate(30, ectopic_share=0).samples / 200
    gap = np.full(300, np.nan)
    beats = classify(recording_of(np.concatenate([calm, gap, racing(320, 10), calm])))
    assert beats.warnings[0].startswith("from 32.")
    assert set(beats.labels[(beats.times_s > 32) & (beats.times_s < 42)]) <= {"Q"}
    assert set(beats.labels[(beats.times_s < 29) | (beats.times_s > 55)]) == {"N"}


@pytest.mark.parametrize("bpm", [150, 220])
def test_a_fast_heart_that_is_followed_keeps_its_labels(bpm):
    signal = simulate(30, heart_rate_bpm=bpm, ectopic_share=0).samples / 200
    beats = classify(recording_of(signal))
    assert not any("peaks a minute" in warning for warning in beats.warnings)
    assert np.mean(beats.labels == "Q") < 0.5


def test_the_reported_files_get_their_right_answers(shared_dir, data_dir):
    folder = shared_dir / "inputs" / "reported"
    without_spikes = classify(replace(read_recording(data_dir / "mitdb/100"), sample_count=10800))
    paced = classify(read_recording(folder / "atrial_pacing_spikes.csv"))
    assert list(paced.labels) == list(without_spikes.labels)
    railed = read_recording(folder / "railed.txt")
    assert railed.gaps == (Gap(20, 30),)
    assert "V" not in classify(railed).labels
    assert "300 peaks" in classify(read_recording(folder / "heart_rate_300.csv")).warnings[0]


def test_training_records_with_clipping_or_sharp_beats_are_untouched(data_dir):
    for source in find_records(["116", "103", "859"], data_dir):
        recording = open_record(source)
        assert recording.gaps == ()
        assert unpaced(recording)[0] is recording
