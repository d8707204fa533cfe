"""From a file to its beats."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

from beatforest.host import BeatforestError, Stream, classify, load_model, read_recording
from beatforest.host.recording import ArrayReader, Recording
from beatforest.host.simulator import simulate

ECG = simulate(30, seed=2)
TRUE_TIMES_S = ECG.positions / 150


def recording_of(signal, rate_hz=150, unit="mV"):
    reader = ArrayReader(np.asarray(signal))
    return Recording(Path("a"), "a", "II", unit, rate_hz, len(signal), reader, "--fs")


def test_the_sample_files_give_their_expected_answers(shared_dir):
    expected = json.loads((shared_dir / "inputs/expected.json").read_text())
    for name, case in expected["files"].items():
        path, fs = shared_dir / "inputs" / name, float(case["args"][1]) if "args" in case else None
        if "refused" in case:
            with pytest.raises(BeatforestError, match=case["refused"]):
                read_recording(path)
            continue
        beats = classify(read_recording(path, fs=fs))
        if case.get("no_beats"):
            assert not beats and "flat" in beats.warnings[0]
            continue
        start_s, end_s = case.get("lead_off_s", (99, 99))
        assert not any(start_s <= beat.time_s < end_s for beat in beats), name

        def judged(pairs, start_s=start_s, end_s=end_s):
            kept = [
                (t, x == "V") for t, x in pairs if 1 < t < 29 and not start_s - 1 < t < end_s + 2
            ]
            return np.array(kept).T

        times_s, is_v = judged((beat.time_s, beat.label) for beat in beats)
        true_times_s, truly_v = judged(expected["beats"])
        assert times_s == pytest.approx(true_times_s, abs=0.15), name
        assert np.count_nonzero(is_v != truly_v) <= 1, name
        assert not beats.warnings, name


def test_a_strip_is_labelled_from_its_first_beat():
    beats = classify(recording_of(ECG.samples / 200))
    assert beats.times_s == pytest.approx(TRUE_TIMES_S, abs=0.04)
    assert [beat.label for beat in beats[:5]] == ["N"] * 5
    assert beats[0].rr_s is None
    assert beats[-1].rr_s == pytest.approx(beats[-1].time_s - beats[-2].time_s)


def test_as_device_gives_just_what_a_cold_stream_does():
    stream = Stream(load_model())
    cold = [(b.sample, b.label, b.confidence) for b in stream.push(ECG.samples) + stream.flush()]
    beats = classify(recording_of(ECG.samples / 200), as_device=True)
    assert [(b.sample, b.label, b.confidence) for b in beats] == cold


@pytest.mark.parametrize("gap_s", [(0, 5), (12, 15), (25, 30)])
def test_beats_around_a_gap_keep_their_times(gap_s):
    signal = ECG.samples / 200
    signal[150 * gap_s[0] : 150 * gap_s[1]] = np.nan
    times_s = classify(recording_of(signal)).times_s
    assert not ((times_s >= gap_s[0]) & (times_s < gap_s[1])).any()
    clear_s = TRUE_TIMES_S[(gap_s[0] - 0.2 > TRUE_TIMES_S) | (gap_s[1] + 1 < TRUE_TIMES_S)]
    assert np.abs(times_s[:, None] - clear_s).min(axis=0).max() < 0.04


def test_one_lost_sample_at_a_peak_loses_no_beat_and_holds_none():
    signal = resample_poly(ECG.samples / 200, 4, 1)
    signal[4 * ECG.positions] = np.nan
    beats = classify(recording_of(signal, 600))
    assert beats.times_s == pytest.approx(TRUE_TIMES_S, abs=0.04)
    assert np.isfinite(signal[np.rint(beats.times_s * 600).astype(int)]).all()


@pytest.mark.parametrize("rate_hz", [100, 125, 250, 1000])
@pytest.mark.parametrize("mains_hz", [49.9, 60.1])
def test_hum_as_large_as_the_beats_changes_nothing(rate_hz, mains_hz):
    signal = resample_poly(ECG.samples / 200, rate_hz, 150)
    hum = np.sin(2 * np.pi * mains_hz * np.arange(len(signal)) / rate_hz)
    clean = classify(recording_of(2000 - 300 * signal, rate_hz, unit=""))
    beats = classify(recording_of(2000 - 300 * (signal + hum), rate_hz, unit=""))
    assert beats.times_s == pytest.approx(TRUE_TIMES_S, abs=0.04)
    assert np.count_nonzero(beats.labels != clean.labels) <= 1


@pytest.mark.parametrize("true_hz", [100, 600])
def test_an_unlikely_heart_rate_points_at_fs(true_hz):
    beats = classify(recording_of(resample_poly(ECG.samples / 200, true_hz, 150), 250))
    assert "--fs" in beats.warnings[0]


PHASE = np.arange(4500) / 125 % 1


@pytest.mark.parametrize(
    "signal",
    [
        np.random.default_rng(0).normal(size=4500),
        np.random.default_rng(0).normal(size=4500).cumsum(),
        np.sin(2 * np.pi * PHASE),
        PHASE,
        (PHASE < 0.5) * 1.0,
        PHASE**2 * np.exp(-16 * PHASE),
    ],
    ids=["noise", "drift", "sine", "sawtooth", "square", "pulse wave"],
)
def test_what_is_no_ecg_says_so_and_gets_no_diagnosis(signal):
    beats = classify(recording_of(signal, unit=""))
    assert "does not look like an ECG" in beats.warnings[0]
    assert set(beats.labels) <= {"Q"}
