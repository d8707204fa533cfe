import json
import shutil

import numpy as np
import pytest
import wfdb

from beatforest.host import BeatforestError, load_model
from beatforest.host.data.datasets import RecordSource
from beatforest.host.simulator import simulate
from beatforest.train import DataOptions, cross_validate, evaluate, load_recipe, train_model
from beatforest.train.events.evaluation import count_seconds
from beatforest.train.events.records import EventRecord


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Three patients, each with flutter from 40 s to 70 s."""
    folder = tmp_path_factory.mktemp("events")
    for seed in range(3):
        samples = simulate(110, seed).samples.astype(np.int64)
        samples[6000:10500] = 150 * np.sin(2 * np.pi * (4 + seed / 3) * np.arange(4500) / 150)
        wfdb.wrsamp(
            f"p{seed}", 150, ["mV"], ["II"], samples[:, None] / 200, fmt=["16"], write_dir=folder
        )
        marks, notes = np.array([0, 6000, 10500]), ["(N", "(VFL", "(N"]
        wfdb.wrann(f"p{seed}", "atr", marks, ["+"] * 3, aux_note=notes, write_dir=folder)
    recipe = 'task = "events"\nrecords = ["p0", "p1", "p2"]\nspeeds_percent = [80]\ntrees = 5\n'
    (folder / "own.toml").write_text(recipe)
    return folder


@pytest.mark.parametrize("keys", ["", "boosting = true"])
def test_a_recipe_learns_flutter_that_it_finds_in_a_patient_left_out(folder, keys):
    path = folder / f"with {len(keys)}.toml"
    path.write_text((folder / "own.toml").read_text() + keys)
    result = cross_validate(load_recipe(path), folds=3)
    assert all(fold.model.log_odds == bool(keys) for fold in result.folds)
    assert [fold.left_out for fold in result.folds] == [("p0",), ("p1",), ("p2",)]
    assert all(fold.left_out[0] not in fold.model.training["patients"] for fold in result.folds)
    figures = result.as_dict()["groups"]["records"]
    assert (figures["episodes"], figures["episodes_found"]) == (3, 100)
    assert figures["seconds_found"] > 90
    assert figures["other_seconds_clear"] > 95


def test_a_model_of_ones_own_is_trained_scored_and_exported(folder, run_cli, tmp_path):
    path = tmp_path / "own.json"
    assert run_cli("train", "--recipe", folder / "own.toml", "-o", path).returncode == 0
    scored = run_cli("evaluate", "--model", path, "--records", folder / "p0")
    assert "Episodes of 10 s or more" in scored.stdout
    assert "was trained on the patients of 1 of 1" in scored.stderr
    options = "--events-model", path, "--event-limit", "vt_beats=5", "--json"
    exported = json.loads(run_cli("export", "-o", tmp_path / "lib", *options).stdout)
    header = (tmp_path / "lib/src/bf_events_model.h").read_text()
    assert "BF_VT_BEATS 5" in header
    assert exported["events_hash"] in header
    assert load_model(path, task="events").hash in header


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ("", "'records' is missing"),
        ('records = ["synthetic"]', "no annotation file"),
        ('records = ["ds1"]\nspeeds_percent = [10]', "from 50 to 200"),
        ('records = ["ds1"]\nfeatures = ["leek"]', "Did you mean 'leak'"),
    ],
)
def test_a_mistake_in_a_recipe_is_named(tmp_path, keys, complaint):
    (tmp_path / "r.toml").write_text(f'task = "events"\n{keys}\n')
    with pytest.raises(BeatforestError, match=complaint):
        train_model(load_recipe(tmp_path / "r.toml"))


def test_seconds_are_counted_with_grace_at_the_edges():
    truth, said = np.zeros((2, 100), bool)
    truth[20:40] = truth[60:63] = truth[80:90] = True
    said[24:38] = said[50:52] = said[64:66] = True
    counts, delays_s = count_seconds(truth, said)
    assert delays_s == (4,)
    assert (counts["episodes"], counts["inside"], counts["hit"]) == (2, 15 + 5, 13)
    assert (counts["outside"], counts["false"], counts["false_episodes"]) == (100 - 63, 2, 1)


def test_flutter_that_goes_on_under_noise_is_not_learned_as_another_rhythm(folder, tmp_path):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    marks = np.array([0, 1500, 3000, 6000, 7800, 10500])
    notes = ["(N", "(NOISE", "(N", "(VFL", "(NOISE", "(N"]
    for seed in range(3):
        wfdb.wrann(f"p{seed}", "atr", marks, ["+"] * 6, aux_note=notes, write_dir=tmp_path)
    result = cross_validate(load_recipe(tmp_path / "own.toml"), folds=3)
    figures = result.as_dict()["groups"]["records"]
    assert figures["seconds_found"] == 100
    assert figures["other_seconds_clear"] < 90
    assert figures["sure_seconds_clear"] > 98


def test_the_shipped_model_finds_the_flutter_of_record_207(data_dir):
    score = evaluate(load_model("events", task="events"), "207").as_dict()
    assert "trained on the patients of 1 of 1 records (207)" in score["warnings"][0]
    figures = score["groups"]["mitdb"]
    assert figures["episodes_found"] == 100
    assert figures["other_seconds_clear"] > 98


@pytest.mark.parametrize("group", ["ventricular", "strips", "noise"])
def test_the_lead_of_own_files_is_not_asked_of_a_set(folder, group):
    source, data = RecordSource("p0", "p0", folder / "p0.hea", "public"), DataOptions(lead="V5")
    assert len(EventRecord(source, group).load(data)[0]) == 110 * 150
    with pytest.raises(BeatforestError, match="V5"):
        EventRecord(source, "records").load(data)
