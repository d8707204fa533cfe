import json
from dataclasses import replace

import numpy as np
import pytest

from beatforest.host import BeatforestError, load_model
from beatforest.host.data.annotations import Annotations
from beatforest.host.episodes import with_fibrillation_held, without_weak_fibrillation
from beatforest.host.simulator import simulate
from beatforest.train import DataOptions, cross_validate, load_recipe, train_model
from beatforest.train.rhythm.evaluation import RhythmScore
from beatforest.train.rhythm.holter import window_labels
from beatforest.train.rhythm.recipe import RhythmRecipe, labelled_files
from beatforest.train.rhythm.training import measure_files

ONE_CORE = {"LOKY_MAX_CPU_COUNT": 1}


@pytest.fixture(scope="module")
def own_recipe(tmp_path_factory):
    """Forty strips from the simulator: the fast ones are labelled O."""
    folder = tmp_path_factory.mktemp("own rhythms")
    rows = ["file,label"]
    for seed in range(40):
        strip = simulate(45, seed, heart_rate_bpm=(60, 130)[seed % 2], ectopic_share=0)
        np.save(folder / f"{seed}.npy", strip.samples)
        rows.append(f"{seed}.npy,{'NO'[seed % 2]}")
    (folder / "labels.csv").write_text("\n".join(rows))
    (folder / "mine.toml").write_text('task = "rhythm"\nlabels = "labels.csv"\ntrees = 10')
    return folder / "mine.toml"


def test_the_challenge_score_is_the_mean_f1_without_noise():
    confusion = np.array([[8, 0, 2, 0], [0, 3, 1, 0], [2, 1, 5, 0], [0] * 4])
    score = RhythmScore("", "recordings", confusion)
    assert score.challenge_score == pytest.approx((16 / 20 + 6 / 8 + 10 / 16) / 3)
    assert score.percentages["f1", "~"] is None


def test_training_on_own_recordings_gives_the_same_bytes_twice(own_recipe, run_cli, tmp_path):
    for name in ("a.json", "b.json"):
        arguments = ("--recipe", own_recipe, "--fs", 150, "-o", tmp_path / name, "--json")
        result = run_cli("train", *arguments, env=ONE_CORE)
        assert json.loads(result.stdout)["training"]["recordings"]["O"] == 20
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()
    assert load_model(tmp_path / "a.json", task="rhythm").name == "mine"


def test_a_rhythm_forest_may_be_bagged_instead(own_recipe):
    bagged = own_recipe.with_name("bagged.toml")
    bagged.write_text(own_recipe.read_text() + "\nboosting = false")
    data = DataOptions(fs=150)
    model, boosted = (train_model(load_recipe(path), data) for path in (bagged, own_recipe))
    assert model.trees != boosted.trees
    assert np.trace(cross_validate(load_recipe(bagged), data=data).evaluations[0].confusion) == 40


def test_cross_validation_learns_true_labels_and_not_arbitrary_ones(own_recipe):
    recipe, data = load_recipe(own_recipe), DataOptions(fs=150)
    result = cross_validate(recipe, data=data)
    assert np.trace(result.evaluations[0].confusion) == 40
    assert np.trace(result.as_dict()["cold"]["confusion"]) == 40
    assert sorted(int(name) for fold in result.folds for name in fold.left_out) == [*range(40)]

    arbitrary = own_recipe.with_name("arbitrary.csv")
    arbitrary.write_text(
        "file,label\n" + "".join(f"{i}.npy,{'NO'[i // 2 % 2]}\n" for i in range(40))
    )
    result = cross_validate(replace(recipe, labels=arbitrary), data=data)
    assert np.trace(result.evaluations[0].confusion) < 30


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "names no recordings"),
        ("challenge_remainders = [5]", "from 0 to 4"),
        ("labels = 3", "a path in quotes"),
        ('labels = "x"\ntree = 3', "Did you mean 'trees'"),
        ('labels = "x"\nfeatures = ["rr_meen"]', "Did you mean 'rr_mean'"),
        ('labels = "x"\nclass_weights = { A = 0 }', "from 0.01 to 100"),
    ],
)
def test_a_mistake_in_a_recipe_is_named(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(f'task = "rhythm"\n{text}')
    with pytest.raises(BeatforestError, match=message):
        load_recipe(tmp_path / "bad.toml")


def test_fibrillation_is_found_in_another_database(run_cli, data_dir):
    arguments = ("--model", "rhythm", "--records", "201", "--data", data_dir, "--json")
    score = json.loads(run_cli("evaluate", *arguments).stdout)
    assert sum(score["confusion"][1]) == pytest.approx(606, abs=3)  # the directory gives 10:06
    assert score["sensitivity"]["A"] > 70
    assert "trained on the patients of 1 of 1 records (201)" in score["warnings"][0]


def test_frequent_ectopic_beats_are_no_fibrillation(run_cli, data_dir):
    arguments = ("--model", "rhythm", "--records", "106", "119", "201", "--data", data_dir)
    score = json.loads(run_cli("evaluate", *arguments, "--json").stdout)
    assert score["false_episodes"] == {"106": 0, "119": 0}


@pytest.mark.parametrize(
    ("pattern", "intervals", "note", "label"),
    [
        ("N", (120,), "(N", None),
        ("NNV", (120,), "(N", "O"),
        ("NNV", (120,), "(AFIB", "A"),
        ("NNV", (120,), "(AFL", None),
        ("NNNNV", (120,), "", "O"),
        ("NNNNV", (90, 140, 110), "", None),  # fibrillation that nobody has marked
        ("NV", (90, 150), "", "O"),
    ],
)
def test_a_window_of_a_long_record_gets_a_label_only_if_it_is_sure(pattern, intervals, note, label):
    symbols = ("+", *(pattern * 60)[:60])
    samples = np.cumsum([0, *(intervals * 60)[:60]])
    marks = Annotations(150, samples, symbols, (note, *[""] * 60))
    assert window_labels(marks, [4500]) == [label]


def test_only_a_clear_or_a_lasting_lead_makes_an_episode_of_fibrillation():
    normal, narrow, clear = [900, 0, 0, 0], [0, 540, 500, 0], [0, 900, 500, 0]
    steps = [normal, *[narrow] * 3, normal, narrow, clear, normal, *[narrow] * 8]
    winners = without_weak_fibrillation(np.array(steps), 1).argmax(axis=1)
    assert "".join("NAO~"[index] for index in winners) == "NOOONAANAAAAAAAA"


def test_an_episode_of_fibrillation_goes_on_through_close_votes_but_never_starts_from_them():
    normal, close, clear, no_beats = [900, 0, 0, 0], [0, 500, 540, 0], [0, 900, 500, 0], [0] * 4
    steps = [close, normal, close, clear, close, close, clear, no_beats, close, normal]
    held = with_fibrillation_held(np.array(steps), 1)
    labels = ["NAO~"[row.argmax()] if row.any() else "~" for row in held]
    assert "".join(labels) == "ONAAAAA~ON"


def test_the_challenges_table_may_name_folders_but_must_label_every_strip(one_strip):
    recipe = RhythmRecipe("strips", challenge_remainders=(1,))
    assert [(f.path.name, f.label) for f in labelled_files(recipe, one_strip)] == [
        ("A00001.hea", "N")
    ]
    (one_strip / "challenge-2017/REFERENCE-v3.csv").write_text("A00002,N\n")
    with pytest.raises(BeatforestError, match=r"no label for A00001\. Download it again"):
        labelled_files(recipe, one_strip)


def test_the_rate_and_lead_of_own_files_are_not_asked_of_the_challenges_strips(one_strip):
    files = labelled_files(RhythmRecipe("strips", challenge_remainders=(1,)), one_strip)
    (strip,) = measure_files(files, DataOptions(fs=250, lead="II"))
    assert strip.recording.duration_s == 12
