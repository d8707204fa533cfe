"""The files that rebuild faults seen on real recordings, with their right answers."""

import numpy as np
import pytest

from beatforest.host import BeatforestError, classify, read_recording

# The rate, the duration, and whether the file states a unit.
READ = {
    "heart_rate_rows_among_ecg.csv": (100, 30, False),
    "movesense.json": (125, 10, False),
    "arduino_millis.csv": (976.6, 30, False),
    "opensignals.txt": (200, 30, False),
    "kardia.atc": (300, 30, True),
    "holter.ecg": (200, 30, True),
    "ecg.dcm": (500, 30, True),
    "aecg.xml": (500, 30, True),
    "muse.xml": (500, 30, True),
    "ecg.acq": (500, 30, True),
    "ecg.xdf": (130, 30, False),
    "ecg.parquet": (250, 30, False),
}


@pytest.fixture(scope="module")
def folder(shared_dir):
    return shared_dir / "inputs" / "reported"


@pytest.mark.parametrize("name", READ)
def test_each_holds_the_start_of_record_100(name, folder, data_dir):
    import wfdb

    rate_hz, duration_s, has_unit = READ[name]
    recording = read_recording(folder / name)
    assert recording.rate_hz == pytest.approx(rate_hz, abs=0.05)
    assert recording.duration_s == pytest.approx(duration_s, abs=0.02)
    assert (recording.gaps, bool(recording.unit)) == ((), has_unit)
    assert len(recording.warnings) == ("among" in name)
    marks = wfdb.rdann(str(data_dir / "mitdb" / "100"), "atr", sampfrom=50, sampto=360 * duration_s)
    times_s = classify(recording).times_s
    assert np.abs(times_s[:, None] - marks.sample[1:-1] / 360).min(axis=0).max() < 0.05


def test_opensignals_summaries_are_no_rivals(folder):
    assert read_recording(folder / "opensignals.h5").warnings == ()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("eeg_named_fp1.edf", "is not an ECG"),
        ("eeg_electrode_d2.edf", "is not an ECG"),
        ("sawtooth_test_signal.edf", "is not an ECG"),
        ("slow_log.csv", "too slowly(?!.*--fs)"),
        ("ecg.scp", "is SCP-ECG"),
    ],
)
def test_the_others_are_refused_for_their_true_cause(name, message, folder):
    with pytest.raises(BeatforestError, match=message):
        read_recording(folder / name)
