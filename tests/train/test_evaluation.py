from dataclasses import replace

import numpy as np
import pytest
import wfdb

from beatforest.host.errors import BeatforestError
from beatforest.host.model import Model, load_model
from beatforest.host.pipeline.forest import Tree
from beatforest.host.stream import Stream
from beatforest.train.evaluation import Trial, cross_validate, evaluate
from beatforest.train.examples.noise import Noise
from beatforest.train.examples.reference import CLASSES, O
from beatforest.train.scoring.scores import ACCURACY
from beatforest.train.training import train_model

ALWAYS_N = Model("always-n", ("rr0",), (Tree((), (), (), (), ((15, 0, 0, 0),)),))


def test_ds2_has_its_published_beats(data_dir):
    evaluation = evaluate(ALWAYS_N, Trial(["ds2"]))
    assert evaluation.confusion.sum(axis=1).tolist() == [44_259, 1837, 3221, 388, 7, 0]
    assert evaluation.percentages[ACCURACY] == pytest.approx(100 * 44_259 / 49_712)


@pytest.mark.parametrize(
    "odd",
    [
        7,
        "p0",
        [None],
        {"em": 6},
        [{"record": "em"}],
        [{"record": "em", "snr_db": 6, "to_s": 9**999}],
    ],
)
def test_a_model_is_scored_however_its_file_describes_its_training(patients, odd):
    model = replace(ALWAYS_N, training={"patients": odd, "noise": odd})
    assert evaluate(model, Trial([str(patients / "p0")])).warnings == ()


def test_detected_beats_are_those_that_the_device_reports(data_dir):
    model = load_model()
    (record,) = evaluate(model, Trial(["118e06"]), "detected").records
    stream = Stream(model)
    beats = stream.push(record.samples()) + stream.flush()
    scored = [CLASSES[index] for index in record.pairs.test if index != O]
    assert scored == [beat.label for beat in beats[-len(scored) :]]
    assert len(scored) == pytest.approx(sum(beat.sample >= 300 * 150 for beat in beats), abs=1)


@pytest.mark.parametrize(("duration_s", "start_s"), [(359, 0), (360, 300)])
def test_only_a_short_recording_is_scored_from_its_start(
    tmp_path, write_patient, duration_s, start_s
):
    ecg = write_patient(tmp_path, "p", duration_s=duration_s)
    evaluation = evaluate(ALWAYS_N, Trial([str(tmp_path)]), "detected")
    assert evaluation.beats == (ecg.positions >= start_s * 150).sum()
    assert any("under six minutes" in text for text in evaluation.warnings) == (start_s == 0)


def test_beats_in_a_gap_are_left_out_or_missed(tmp_path, write_patient):
    ecg = write_patient(tmp_path, "p", ectopic_share=0)
    stored = np.fromfile(tmp_path / "p.dat", "<i2")
    stored[ecg.positions[50] - 30 : ecg.positions[54] + 30] = -32768  # WFDB's missing sample
    wfdb.wrsamp(
        "p", 150, ["mV"], ["II"], d_signal=stored[:, None], fmt=["16"], adc_gain=[200],
        baseline=[0], write_dir=str(tmp_path),
    )  # fmt: skip
    reference = evaluate(ALWAYS_N, Trial([str(tmp_path)]))
    assert reference.beats == len(ecg.positions) - 5
    assert any("5 labelled beats lie in gaps" in text for text in reference.warnings)
    pairs = evaluate(ALWAYS_N, Trial([str(tmp_path)]), "detected").records[0].pairs
    assert set(ecg.positions[50:55] / 150) <= set(pairs.time_s[pairs.test == O])


def test_gain_scales_inverts_and_clips(patients):
    def samples(gain):
        return evaluate(ALWAYS_N, Trial([str(patients / "p0")], gain=gain)).records[0].samples()

    assert np.array_equal(samples(-4), -4 * samples(1))
    assert np.array_equal(samples(1000), np.clip(1000 * samples(1).astype(int), -32768, 32767))


def test_a_record_can_be_left_out_but_not_a_misspelt_one(patients):
    evaluation = evaluate(ALWAYS_N, Trial([str(patients)], without=["p1", "p4"]))
    assert list(evaluation.by_record()) == ["p0", "p2", "p3", "p5"]
    with pytest.raises(BeatforestError, match="cannot leave out 'p9'"):
        evaluate(ALWAYS_N, Trial([str(patients)], without=["p9"]))


def test_totals_for_each_database_add_up(patients, data_dir):
    parts = evaluate(ALWAYS_N, Trial(["100", "101", str(patients / "p0")])).by_database()
    assert list(parts) == ["mitdb", "own"]
    assert parts["mitdb"].beats == 2273 + 1865  # from the database's directory


def test_training_patients_and_training_noise_are_pointed_out(recipe, patients, data_dir):
    seen, unseen = str(patients / "p0"), str(patients / "p1")
    model = train_model(replace(recipe, records=(seen,), noise=(Noise("em", 6, 0, 900),)))

    def warnings(record, noise=None):
        return " ".join(evaluate(model, Trial([record], noise=noise)).warnings)

    assert "trained on the patients of 1 of 1 records (p0)" in warnings(seen)
    assert "em was also trained on" in warnings(unseen, Noise("em", 12, 800, 1000))
    assert warnings(unseen, Noise("em", 12, 900, 1800)) == ""


def test_each_fold_is_the_model_trained_without_its_patients(recipe, patients):
    result = cross_validate(recipe, Trial(recipe.records), ["reference", "detected"], folds=3)
    assert [fold.left_out for fold in result.folds] == [("p0", "p3"), ("p1", "p4"), ("p2", "p5")]
    others = tuple(str(patients / name) for name in ("p0", "p2", "p3", "p5"))
    model = train_model(replace(recipe, records=others))
    assert result.folds[1].model == model
    for evaluation in result.evaluations:
        alone = evaluate(model, Trial([str(patients / "p4")]), evaluation.kind)
        assert np.array_equal(evaluation.by_record()["p4"].confusion, alone.confusion)


def test_one_patients_recordings_are_left_out_together(recipe, tmp_path, write_patient):
    for seed, name in enumerate(["rest", "walk", "night"]):
        write_patient(tmp_path, name, seed)
    (tmp_path / "patients.csv").write_text("record,patient\nrest,ann\nwalk,bob\nnight,ann\n")
    result = cross_validate(recipe, Trial([str(tmp_path)]), folds=None)
    trained_on = {fold.left_out: fold.model.training["records"] for fold in result.folds}
    assert trained_on == {("ann",): ["walk"], ("bob",): ["night", "rest"]}


@pytest.mark.parametrize(
    ("record", "folds", "message"),
    [("p0", None, "too few patients"), ("", 7, "6 cannot fill 7 folds"), ("", 1, "2 or more")],
)
def test_folds_that_cannot_be_filled_are_refused(recipe, patients, record, folds, message):
    with pytest.raises(BeatforestError, match=message):
        cross_validate(recipe, Trial([str(patients / record)]), folds=folds)


def test_in_the_mean_over_patients_a_long_record_counts_like_a_short_one(tmp_path, write_patient):
    write_patient(tmp_path, "long", duration_s=300, ectopic_share=0)
    short = write_patient(tmp_path, "short", duration_s=60, ectopic_share=0.8)
    normal = short.labels.count("N")
    short_f1 = 100 * 2 * normal / (normal + len(short.labels))
    means = evaluate(ALWAYS_N, Trial([str(tmp_path)])).as_dict()["mean_over_patients"]
    assert means["N"] == {"f1": pytest.approx((100 + short_f1) / 2, abs=0.001), "patients": 2}
