"""`train` and `evaluate` as a user runs them."""

import json
import signal
import subprocess
import sys

import pytest

from beatforest.cli.main import app
from beatforest.host.errors import BeatforestError
from beatforest.host.model import load_model, save_model
from beatforest.train.recipe import load_recipe
from beatforest.train.training import train_model


@pytest.fixture
def expected_bytes(recipe_file, tmp_path):
    """The recipe's model file, trained in this process alone."""
    save_model(train_model(load_recipe(recipe_file)), tmp_path / "expected.json")
    return (tmp_path / "expected.json").read_bytes()


def test_workers_and_an_empty_cache_give_the_same_file(
    run_cli, recipe_file, expected_bytes, tmp_path
):
    env = {"LOKY_MAX_CPU_COUNT": None, "BEATFOREST_CACHE": tmp_path / "cache"}
    output = tmp_path / "mon modèle.json"
    result = run_cli("train", "--recipe", recipe_file, "-o", output, "--json", env=env)
    assert json.loads(result.stdout)["hash"] == load_model(output).hash
    assert output.read_bytes() == expected_bytes
    assert str(tmp_path.parent).encode() not in expected_bytes


def test_a_dask_cluster_does_the_work_and_gives_the_same_file(
    run_cli, recipe_file, expected_bytes, tmp_path
):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, processes=False, protocol="tcp", host="127.0.0.1", scheduler_port=0,
        dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
    ) as cluster:  # fmt: skip
        dask = ("--recipe", recipe_file, "--dask", cluster.scheduler_address)
        trained = run_cli("train", *dask, "-o", tmp_path / "m.json")
        assert trained.returncode == 0, trained.stderr
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) > 0
        validated = run_cli("evaluate", *dask, "--folds", "2", "--json")
    assert (tmp_path / "m.json").read_bytes() == expected_bytes
    assert len(json.loads(validated.stdout)["records"]) == 6


@pytest.mark.skipif(not hasattr(signal, "SIGXFSZ"), reason="needs a limit on file size")
@pytest.mark.parametrize("action", ["SIG_IGN", "SIG_DFL"], ids=["disk-full", "killed"])
def test_a_write_that_stops_halfway_leaves_the_old_model(
    recipe_file, expected_bytes, tmp_path, action
):
    output = tmp_path / "m.json"
    output.write_text("the old model")
    # At the limit a write fails as on a full disk, or the signal kills the process outright.
    limited = (
        "import resource, signal; from beatforest.cli.main import main;"
        f"signal.signal(signal.SIGXFSZ, signal.{action});"
        "resource.setrlimit(resource.RLIMIT_CORE, (0, 0));"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({len(expected_bytes) // 2},) * 2); main()"
    )
    command = [sys.executable, "-B", "-c", limited, "train", "--recipe", recipe_file, "-o", output]
    result = subprocess.run(command, capture_output=True, text=True)
    assert "Fitting the forest" in result.stderr
    assert result.returncode == (2 if action == "SIG_IGN" else -signal.SIGXFSZ)
    assert output.read_text() == "the old model"


def test_evaluate_prints_the_fixed_json(run_cli, data_dir):
    result = json.loads(run_cli("evaluate", "--records", "100", "--json").stdout)
    confusion = result["confusion"]
    assert result["beats"] == 2273
    assert list(result["f1"]) == ["N", "S", "V"]
    right = sum(confusion[label][label] for label in "NSV")
    assert result["accuracy"] == pytest.approx(100 * right / 2273, abs=0.001)


def test_evaluate_prints_tables_and_writes_a_report(patients, tmp_path, capsys):
    report = tmp_path / "scores.html"
    arguments = ["--records", str(patients), "--beats", "detected", "--report", str(report)]
    app(["evaluate", *arguments], standalone_mode=False)
    printed = capsys.readouterr()
    first_words = {line.split()[0] for line in printed.out.splitlines() if line.strip()}
    assert {"p0", "p5", "Confusion", "QRS", "Accuracy"} <= first_words
    assert "under six minutes" in printed.err
    assert "p5" in report.read_text(encoding="utf-8")


def test_the_shown_recipe_is_the_shipped_one(run_cli, tmp_path):
    (tmp_path / "paper.toml").write_text(
        run_cli("train", "--recipe", "paper", "--show-recipe").stdout, encoding="utf-8"
    )
    assert load_recipe(tmp_path / "paper.toml") == load_recipe("paper")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("train", "-o model.json"),
        ("train --recipe small.toml -o small.toml", "also an input"),
        ("train --records p.hea -o m.json", "p.labels.csv"),
        ("evaluate --model paper --folds 4", "not --model"),
        ("evaluate --records synthetic --gain 0", "leaves no signal"),
        ("evaluate --folds many", "a number or the word each"),
        ("evaluate --dask nonsense://127.0.0.1:1", "no Dask scheduler"),
    ],
)
def test_a_mistake_is_refused_before_any_work(
    recipe_file, write_patient, tmp_path, monkeypatch, capsys, arguments, message
):
    write_patient(tmp_path, "p", duration_s=20)
    (tmp_path / "p.atr").unlink()
    monkeypatch.chdir(tmp_path)
    with pytest.raises(BeatforestError, match=message):
        app(arguments.split(), standalone_mode=False)
    assert capsys.readouterr() == ("", "")
