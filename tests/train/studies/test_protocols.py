import numpy as np
import pytest
import wfdb

from beatforest.host.errors import BeatforestError
from beatforest.train import studies
from beatforest.train.studies import Settings, chickaramanna2022, rajesh2017, run_study
from beatforest.train.studies.annotated_beats import (
    AnnotatedBeats,
    BeatWindow,
    measure_windows,
    read_beats,
)
from beatforest.train.studies.scoring import ds2_results


def made_up_beats(records, patients, labels):
    records, patients, labels = map(np.array, (records, patients, labels))
    numbers = np.arange(len(labels), dtype=float)[:, np.newaxis]
    return AnnotatedBeats(records, patients, labels, labels, np.ones((len(labels), 2)), numbers)


def test_beats_are_cut_from_mlii_around_their_annotations(data_dir):
    beats = read_beats(["114"], BeatWindow(lambda signal, rate_hz: signal, 2, 3), Settings())
    path = str(data_dir / "mitdb" / "114")
    marks, signal = wfdb.rdann(path, "atr"), wfdb.rdrecord(path, channel_names=["MLII"]).p_signal
    peaks = marks.sample[np.isin(marks.symbol, list("NVAJF"))]
    assert len(beats.labels) == 1879 - 2  # PhysioNet's count, less the first and the last.
    np.testing.assert_allclose(beats.windows[:, 2], signal[peaks[1:-1], 0])
    np.testing.assert_allclose(beats.rr_s[0], np.diff(peaks[:3]) / 360)
    assert set(beats.labels[np.isin(beats.symbols, ["A", "J"])]) == {"S"}


def test_features_come_back_in_the_order_of_interleaved_records():
    beats = made_up_beats(["b", "a", "b", "c", "a"], ["p"] * 5, ["N"] * 5)
    features = measure_windows(np.negative, beats, "Measuring", Settings())
    assert features.ravel().tolist() == [0, -1, -2, -3, -4]


def test_the_patient_whom_ds1_and_ds2_share_is_not_counted_as_unseen():
    beats = made_up_beats(["201", "202", "100", "100"], ["201", "201", "100", "100"], list("NVNV"))
    published, unseen = ds2_results("trial", beats, np.array(list("VNN")), paper_accuracy=90)
    assert (published.unseen_patients, published.scored) == (False, 3)
    assert published.accuracy == pytest.approx(200 / 3)
    assert (unseen.unseen_patients, unseen.scored, unseen.accuracy) == (True, 2, 50)
    assert unseen.f1 == pytest.approx({"N": 200 / 3, "V": 0})


@pytest.mark.parametrize("by_patient", [False, True])
def test_only_folds_of_patients_keep_patients_apart(by_patient):
    patients = np.arange(600) % 30
    beats = made_up_beats(patients, patients, np.repeat(list("NVALR"), 120))
    folds = rajesh2017.split(beats, by_patient)
    assert sorted(np.concatenate([test for _, test in folds])) == list(range(600))
    apart = [set(patients[training]).isdisjoint(patients[test]) for training, test in folds]
    assert apart == [by_patient] * 10


@pytest.mark.parametrize(
    ("protocol", "shares_recordings", "shares_rows"),
    [
        (chickaramanna2022.BY_RECORDING, False, False),
        (chickaramanna2022.SEGMENTS, True, False),
        (chickaramanna2022.COPIED, True, True),
    ],
)
def test_each_split_of_segments_leaks_what_it_says(protocol, shares_recordings, shares_rows):
    recordings = np.repeat(np.arange(50), 20)
    segments = chickaramanna2022.SegmentTable(np.zeros((1000, 1)), recordings // 40, recordings)
    training, test = chickaramanna2022.split(segments, protocol)
    assert len(test) / (len(training) + len(test)) == pytest.approx(0.3)
    assert bool(set(recordings[training]) & set(recordings[test])) == shares_recordings
    assert bool(set(training) & set(test)) == shares_rows


def test_a_missing_extra_is_named_with_its_remedy(monkeypatch):
    monkeypatch.setitem(studies.STUDIES, "kandala2019", ("numpy", "not_installed"))
    with pytest.raises(BeatforestError, match=r"needs not_installed\. .*beatforest\[studies\]"):
        run_study("kandala2019", Settings())
