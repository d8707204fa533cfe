"""The public calls serve every task, and the commands print what they return."""

import json
import subprocess
import sys
from dataclasses import fields, replace

import pytest

import beatforest.train
from beatforest.cli.main import app
from beatforest.cli.views.tasks import VIEWS
from beatforest.host import BeatforestError, load_model
from beatforest.host.model import TASK_CLASSES
from beatforest.train import (
    DataOptions,
    Noise,
    Trial,
    cross_validate,
    evaluate,
    load_recipe,
    train_model,
)
from beatforest.train.evaluation import scored_files
from beatforest.train.recipe import training_files
from beatforest.train.tasks import TASKS
from beatforest.train.variants import Library


def test_every_task_of_a_model_file_can_be_trained_and_shown():
    assert TASKS.keys() == VIEWS.keys() == TASK_CLASSES.keys()


def test_the_package_exports_documented_names_and_imports_them_late():
    assert all(getattr(beatforest.train, name).__doc__ for name in beatforest.train.__all__)
    script = "import sys, beatforest.train; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0


def test_a_recipe_says_its_task(tmp_path):
    assert [load_recipe(name).task for name in ("paper", "rhythm")] == ["beats", "rhythm"]
    with pytest.raises(BeatforestError, match=r"a recipe for rhythm\. Give one for beats"):
        load_recipe("rhythm", "beats")
    (tmp_path / "r.toml").write_text('task = "rythm"')
    with pytest.raises(BeatforestError, match="Did you mean 'rhythm'"):
        load_recipe(tmp_path / "r.toml")


def test_the_commands_json_is_the_results_own(recipe_file, patients, capsys):
    def printed(*arguments):
        app(["evaluate", *map(str, arguments), "--json"], standalone_mode=False)
        return json.loads(capsys.readouterr().out)

    model, record = load_model(), patients / "p0"
    assert printed("--records", record) == evaluate(model, record).as_dict()
    both = printed("--records", record, "--beats", "both")
    assert list(both) == ["model", "model_hash", "reference", "detected"]
    assert both["detected"] == evaluate(model, [record], "detected").figures()
    validated = cross_validate(load_recipe(recipe_file), folds=2)
    assert printed("--recipe", recipe_file, "--folds", 2) == validated.as_dict()


def test_data_is_taken_by_position_and_by_its_old_and_new_names(recipe, tmp_path):
    """A folder that is not there is refused, which shows that the argument arrived."""
    missing = tmp_path / "nowhere"
    model, public = load_model(), load_recipe("paper")
    for call in (
        lambda: train_model(public, Library(missing)),
        lambda: train_model(public, library=Library(data_dir=missing)),
        lambda: train_model(public, data=missing),
        lambda: evaluate(model, Trial(["100"]), "reference", Library(missing)),
        lambda: evaluate(model, Trial(["100"]), library=Library(missing)),
        lambda: cross_validate(recipe, ["100"], data=DataOptions(missing)),
    ):
        with pytest.raises(BeatforestError, match="nowhere is not a folder"):
            call()


@pytest.mark.parametrize("subject", ["--model rhythm", "--recipe rhythm"])
@pytest.mark.parametrize(
    "option",
    ["--beats detected", "--beats both", "--without 100", "--gain 2", "--noise em:6", "--report r"],
)
def test_evaluate_refuses_an_option_for_beats_with_rhythm(subject, option, capsys):
    with pytest.raises(BeatforestError, match=f"^{option.split()[0]} does not apply to this rhy"):
        app(f"evaluate {subject} {option}".split(), standalone_mode=False)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize("command", ["train -o m.json", "evaluate"])
def test_a_rhythm_recipe_takes_no_records(command):
    with pytest.raises(BeatforestError, match=r"^--records does not apply"):
        app(f"{command} --recipe rhythm --records 100".split(), standalone_mode=False)


@pytest.mark.parametrize("name", [key.name for key in fields(Trial)])
def test_no_field_of_a_trial_is_ignored_by_a_task_that_lacks_it(name):
    with pytest.raises(BeatforestError, match=f"^--{name} does not apply"):
        cross_validate(load_recipe("rhythm"), Trial(**{name: ["set"]}))


def test_a_rhythm_forest_takes_no_flash_budget():
    with pytest.raises(BeatforestError, match=r"^--max-flash does not apply"):
        beatforest.train.train_within(load_recipe("rhythm"), 1000)


def test_an_unknown_kind_of_beats_is_refused():
    with pytest.raises(BeatforestError, match="Did you mean 'detected'"):
        evaluate(load_model(), "synthetic", "detect")


@pytest.mark.parametrize(
    "keys",
    [
        'records = ["p0"]\ncandidates = ["own"]\n[strips]',
        'task = "events"\nrecords = ["p0"]',
        'task = "rhythm"\nlabels = "labels.csv"\nrecords = ["p0"]',
    ],
    ids=["beats", "events", "rhythm"],
)
def test_no_file_that_training_reads_can_be_its_output(keys, one_strip, write_patient, monkeypatch):
    monkeypatch.chdir(one_strip)
    for name in ("p0", "p1"):
        write_patient(one_strip, name, duration_s=10)
    (one_strip / "patients.csv").write_text("record,patient\np0,Ann\n")
    (one_strip / "labels.csv").write_text("file,label\np1.hea,N\n")
    (one_strip / "r.toml").write_text(f"{keys}\nchallenge_remainders = [1]\n")
    names = ["p0.hea", "p0.dat", "p0.atr", "patients.csv"]
    names += ["challenge-2017/A00001.mat", "challenge-2017/REFERENCE-v3.csv"]
    for name in [*names, *(["labels.csv", "p1.dat"] if "labels" in keys else [])]:
        with pytest.raises(BeatforestError, match="is also an input"):
            app(f"train --recipe r.toml --data . -o {name}".split(), standalone_mode=False)


def test_the_noise_that_is_added_is_an_input_too(recipe, data_dir):
    noise, data = Noise("em", 6), DataOptions(data_dir)
    trained = training_files(replace(recipe, noise=(noise,)), data)
    scored = scored_files(load_model(), Trial(recipe.records, noise=noise), data)
    assert data_dir / "nstdb/em.dat" in set(trained) & set(scored)
