from dataclasses import replace

import numpy as np
import pytest

from beatforest.codegen import forest_flash_bytes
from beatforest.host import BeatforestError
from beatforest.train import cross_validate, evaluate, load_recipe, train_model, train_within
from beatforest.train.beats.recipe import GateRecipe
from beatforest.train.beats.training import fit_model, load_examples
from beatforest.train.data_options import DataOptions
from beatforest.train.examples.strips import StripBeats

GATE = GateRecipe(("qrs_breadth", "rr_over_expected"), trees=6, max_leaves=4)


@pytest.fixture(scope="module")
def blind(recipe):
    """Its forest sees only timing, so it cannot tell the simulator's S from its V."""
    return replace(recipe, candidates=("rr_over_expected",), feature_count=1, gate=GATE)


def test_the_gate_turns_wrong_labels_into_q_and_keeps_the_right_ones(blind, patients):
    model = train_model(blind)
    assert model.gate.features == ("qrs_breadth",)
    gated, plain = (
        evaluate(m, str(patients)).confusion for m in (model, replace(model, gate=None))
    )
    assert plain[1, 2] + plain[2, 1] > 20
    assert gated[1, 2] + gated[2, 1] == 0
    assert np.array_equal(gated.diagonal(), plain.diagonal())


def test_too_few_ectopic_beats_give_no_gate_and_a_warning(blind, patients):
    sized = train_within(replace(blind, records=(str(patients / "p0"),)))
    assert (sized.model.gate, sized.model.training["gate"]) == (None, None)
    assert "so the gate is left out" in sized.warnings[-1]
    (score,) = cross_validate(blind, [patients / "p0", patients / "p1"], folds=2).evaluations
    assert "in 2 of 2 folds, the forest calls fewer" in " ".join(score.warnings)


def test_a_flash_budget_counts_the_gate_or_says_that_it_is_left_out(blind):
    large = replace(blind, trees=40, max_leaves=16)
    whole = train_model(large)
    gate_bytes = forest_flash_bytes(whole) - forest_flash_bytes(replace(whole, gate=None))
    kept = train_within(large, max_flash_bytes=2 * gate_bytes)
    assert kept.model.gate and forest_flash_bytes(kept.model) <= 2 * gate_bytes
    dropped = train_within(large, max_flash_bytes=2 * gate_bytes - 2)
    assert not dropped.model.gate and "left out" in " ".join(dropped.warnings)
    assert (kept.model.training["gate"]["trees"], dropped.model.training["gate"]) == (6, None)


def test_cold_starts_forget_the_patient_every_half_minute(recipe, patients):
    cold = replace(
        recipe,
        records=(str(patients / "p0"),),
        beats=("detected",),
        candidates=("intervals_seen",),
        cold_starts=True,
    )
    seen = load_examples(cold, DataOptions())[1].rows[:, 0]
    assert (np.diff(seen) < 0).sum() == 4  # two minutes, after the record as it is


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("gate = 3", "must be a table"),
        ("[gate]", "features"),
        ("[gate]\nfeatures = ['trust']\ncolour = 1", "colour"),
        ("[strips]\nchallenge_remainders = [5]", "a remainder"),
    ],
)
def test_a_wrong_gate_table_is_refused(tmp_path, text, problem):
    path = tmp_path / "wrong.toml"
    path.write_text(f"records = ['ds1']\ncandidates = ['own']\n{text}\n", encoding="utf-8")
    with pytest.raises(BeatforestError, match=problem):
        load_recipe(path)


def test_strips_teach_the_last_forest_alone(blind):
    """These strips say that the S and V beats are normal, and they outweigh the records."""
    records, examples = load_examples(blind, DataOptions())
    weights = np.full(len(examples.rows), 20, np.float32)
    with_strips = replace(examples, strips=StripBeats(examples.rows, examples.quality, weights))
    plain, gated = (fit_model(blind, records, each) for each in (examples, with_strips))
    assert gated.trees == plain.trees and gated.gate != plain.gate

    ungated = fit_model(replace(blind, gate=None), records, with_strips)
    assert not ungated.votes(examples.rows[:, :1].astype(np.int64)).argmax(axis=1).any()
