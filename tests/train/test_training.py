from dataclasses import replace

import numpy as np
import pytest
import wfdb

from beatforest.codegen.sizes import forest_flash_bytes
from beatforest.host.errors import BeatforestError
from beatforest.train.beats.budget import size_curve
from beatforest.train.beats.training import load_examples, training_warnings
from beatforest.train.data_options import DataOptions
from beatforest.train.examples.noise import Noise
from beatforest.train.examples.rows import LABELS, training_tables
from beatforest.train.examples.variants import find_variants, load_variant
from beatforest.train.training import train_model, train_within


def examples_of(recipe, record, kind, **changes):
    recipe = replace(recipe, records=(str(record),), beats=(kind,), **changes)
    return load_examples(recipe, DataOptions())[1]


def relabel(folder, name, positions, labels):
    wfdb.wrann(name, "atr", np.array(positions), np.array(labels), write_dir=str(folder))


def test_reference_beats_of_record_208_leave_out_fusion_and_unknown_ones(recipe, data_dir):
    # The database's directory: 1586 normal, 2 supraventricular, 992 PVC, 373 fusion, 2 unknown.
    assert examples_of(recipe, "208", "reference").counts() == {"N": 1586, "S": 2, "V": 992, "Q": 0}


def test_escape_beats_are_trained_on_as_normal(recipe, tmp_path, write_patient):
    ecg = write_patient(tmp_path, "p")
    relabel(tmp_path, "p", ecg.positions[:6], list("ejAEF/"))
    assert examples_of(recipe, tmp_path, "reference").counts() == {"N": 2, "S": 1, "V": 1, "Q": 0}


def test_a_detection_with_no_label_is_q_only_between_labelled_beats(
    recipe, tmp_path, write_patient
):
    ecg = write_patient(tmp_path, "p", ectopic_share=0)
    relabel(tmp_path, "p", ecg.positions[[20, 21, 25, 26]], list("NVFN"))
    examples = examples_of(recipe, tmp_path, "detected")
    assert examples.counts() == {"N": 2, "S": 0, "V": 1, "Q": 3}
    assert "Label every beat" in examples.warnings[0]


def test_labels_with_the_wrong_times_are_noticed(recipe, tmp_path, write_patient):
    ecg = write_patient(tmp_path, "p")
    relabel(tmp_path, "p", ecg.positions[1:] - 60, ecg.labels[1:])
    assert "count from the first sample" in examples_of(recipe, tmp_path, "detected").warnings[0]


def test_a_noisy_copy_adds_other_rows_for_the_same_patient(recipe, patients, data_dir):
    examples = examples_of(recipe, patients / "p0", "reference", noise=(Noise("ma", 6),))
    clean, noisy = np.split(examples.rows, 2)
    assert examples.patient_names == ("p0",)
    assert not np.array_equal(clean, noisy)


def test_the_seed_decides_the_model(recipe):
    assert train_model(recipe).hash == train_model(recipe).hash
    assert train_model(recipe).hash != train_model(replace(recipe, seed=1)).hash


def test_enough_data_gets_no_warning(recipe):
    assert training_warnings(train_model(recipe)) == []


def test_few_patients_and_a_missing_class_are_named(recipe, tmp_path, write_patient):
    ecg = write_patient(tmp_path, "p")
    relabel(tmp_path, "p", ecg.positions, ["N" if label == "S" else label for label in ecg.labels])
    patients, missing, rare = training_warnings(
        train_model(replace(recipe, records=(str(tmp_path),)))
    )
    assert "too few patients (1)" in patients
    assert "class S is missing" in missing
    assert "class V has only" in rare


def test_one_class_alone_is_refused(recipe, tmp_path, write_patient):
    write_patient(tmp_path, "p", ectopic_share=0)
    with pytest.raises(BeatforestError, match="only the class N"):
        train_model(replace(recipe, records=(str(tmp_path),)))


@pytest.mark.parametrize("backend", ["packed", "emlearn"])
def test_a_forest_keeps_to_its_budget_and_still_tells_the_classes_apart(recipe, backend):
    budget = forest_flash_bytes(train_model(recipe), backend) * 2 // 3
    sized = train_within(recipe, budget, backend)
    assert forest_flash_bytes(sized.model, backend) == sized.flash_bytes <= budget
    assert min(sized.validation.percentages["f1", label] for label in "NSV") > 80


def test_a_budget_that_the_recipe_meets_changes_nothing(recipe):
    whole = train_model(recipe)
    assert train_within(recipe, forest_flash_bytes(whole)).model == whole


def test_a_budget_needs_neither_a_leaf_limit_nor_a_second_patient(recipe, patients):
    unpruned = replace(recipe, max_leaves=None, records=(str(patients / "p0"),))
    sized = train_within(unpruned, 60)
    assert sized.flash_bytes <= 60
    assert "too few patients to compare sizes" in sized.warnings[-1]


def test_a_budget_is_met_when_one_patient_has_all_the_ectopic_beats(
    recipe, patients, tmp_path, write_patient
):
    write_patient(tmp_path, "healthy", ectopic_share=0)
    sized = train_within(replace(recipe, records=(str(patients / "p0"), str(tmp_path))), 60)
    assert sized.flash_bytes <= 60
    assert sized.validation is None


def test_an_impossible_budget_says_what_is_needed(recipe):
    with pytest.raises(BeatforestError, match=r"no forest fits in 3 bytes.* needs \d+"):
        train_within(recipe, 3)


def test_the_curve_shows_the_forests_that_train_would_choose(recipe):
    budgets = [40, 80, 10_000]
    assert [point.model for point in size_curve(recipe, budgets)] == [
        train_within(recipe, budget).model for budget in budgets
    ]


@pytest.mark.parametrize(("second", "copies"), [(None, 1), ("breath", 1), ("ecg", 2)])
def test_another_lead_is_learned_from_only_if_it_is_an_ecg(
    recipe, tmp_path, write_patient, second, copies
):
    ecg = write_patient(tmp_path, "p")
    if second:
        breath = 300 * np.sin(np.arange(len(ecg.samples)) / 100)
        other = -ecg.samples if second == "ecg" else breath.astype(np.int16)
        wfdb.wrsamp(
            "p", 150, ["mV"] * 2, ["II", "aux"], d_signal=np.c_[ecg.samples, other],
            fmt=["16"] * 2, adc_gain=[200] * 2, baseline=[0] * 2, write_dir=str(tmp_path),
        )  # fmt: skip
    examples = examples_of(recipe, tmp_path / "p", "reference", other_leads=("2",))
    assert len(examples.labels) == copies * len(ecg.labels)


def test_another_lead_is_never_the_one_in_use(recipe, data_dir):
    def leads(*others):
        changed = replace(recipe, beats=("reference",), other_leads=others)
        tables = training_tables(changed, find_variants(["101", "114"], DataOptions()))
        return [(t.variant.source.name, load_variant(t.variant)[0].recording.lead) for t in tables]

    usual = [("101", "MLII"), ("114", "MLII")]
    assert leads("2") == leads("2", "V5") == [*usual, ("101", "V1"), ("114", "V5")]
    assert leads("MLII") == usual


def test_made_up_beats_do_not_stand_in_for_a_missing_class(recipe, tmp_path, write_patient):
    ecg = write_patient(tmp_path, "p", duration_s=600, ectopic_share=0)
    with_runs = replace(recipe, records=(str(tmp_path),), made_up_runs=True)
    assert (load_examples(with_runs, DataOptions())[1].labels == LABELS.index("S")).sum() > 50
    with pytest.raises(BeatforestError, match="only the class N"):
        train_model(with_runs)

    relabel(tmp_path, "p", ecg.positions, ["V"] * 3 + list(ecg.labels[3:]))
    sized = train_within(with_runs)
    assert sized.model.training["examples"]["S"] == 0
    assert any("class S is missing" in text for text in sized.warnings)


def test_a_beat_counts_once_however_often_it_is_learned(recipe, tmp_path, write_patient, data_dir):
    ecg = write_patient(tmp_path, "p")
    noise = (Noise("em", 24), Noise("ma", 24))
    _, examples = load_examples(
        replace(recipe, records=(str(tmp_path),), noise=noise), DataOptions()
    )
    assert len(examples.labels) > 5 * len(ecg.labels)
    assert [examples.counts()[label] for label in "NSV"] == [ecg.labels.count(x) for x in "NSV"]


@pytest.mark.parametrize("obstacle", [None, "flutter", "gap", "ectopy"])
def test_a_record_that_can_have_no_made_up_runs_gets_no_copy(
    recipe, tmp_path, write_patient, obstacle
):
    share = 0.6 if obstacle == "ectopy" else 0
    ecg = write_patient(tmp_path, "p", duration_s=600, ectopic_share=share)
    if obstacle == "flutter":
        relabel(tmp_path, "p", ecg.positions, [*ecg.labels[:-3], "[", "!", "]"])
    if obstacle == "gap":
        stored = np.fromfile(tmp_path / "p.dat", "<i2")
        stored[3000:3600] = -32768  # WFDB's missing sample
        wfdb.wrsamp(
            "p", 150, ["mV"], ["II"], d_signal=stored[:, None], fmt=["16"], adc_gain=[200],
            baseline=[0], write_dir=str(tmp_path),
        )  # fmt: skip
    examples = examples_of(recipe, tmp_path, "reference", made_up_runs=True)
    assert examples.is_real.all() == (obstacle is not None)


def test_a_records_many_ectopic_beats_weigh_less_each(recipe, tmp_path, write_patient):
    ecg = write_patient(tmp_path, "p")
    relabel(tmp_path, "p", ecg.positions[:60], ["V"] * 36 + ["A"] * 4 + ["N"] * 20)
    examples = examples_of(recipe, tmp_path / "p", "reference", even_out_beats=9, normal_weight=2)
    assert examples.weights.tolist() == [0.5] * 36 + [1] * 4 + [2] * 20
