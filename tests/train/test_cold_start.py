"""The sets `strips` and `ventricular`, on made-up records whose beats are known."""

import json
from dataclasses import replace

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from beatforest.host import BeatforestError, Model, load_model, save_model
from beatforest.host.pipeline.forest import Tree
from beatforest.host.simulator import simulate
from beatforest.train import Noise, Trial, cross_validate, evaluate, load_recipe
from beatforest.train.beats import rhythm_sets
from beatforest.train.parallel import local_threads
from beatforest.train.results import seen_in_training

from ..host.data.test_download import serving, use_mirror

EARLY_IS_V = Tree((0,), (220,), (-1,), (-2,), ((0, 0, 15, 0), (15, 0, 0, 0)))
MODEL = Model("timing", ("rr0_over_mean",), (EARLY_IS_V,))
STEADY = simulate(60, ectopic_share=0, heart_rate_bpm=60)
ECTOPIC = simulate(60, seed=1, ectopic_share=0.15)
STRIPS = {
    "A00002": ("N", STEADY),
    "A00007": ("N", ECTOPIC),
    "A00012": ("A", STEADY),
    "A00017": ("O", ECTOPIC),
}
MARKS = {
    "vfdb/419": [(0, "+", "(N"), (20, "+", "(VT\0"), (35, "+", "(NOISE"), (50, "+", "(VFL")],
    "cudb/cu01": [(0, "+", "(N"), (10, "[", ""), (15, "N", ""), (30, "]", "")],
}


@pytest.fixture
def data(tmp_path, monkeypatch):
    root = tmp_path / "physionet"
    strips = root / "challenge-2017"
    strips.mkdir(parents=True)
    for name, (_, ecg) in STRIPS.items():
        savemat(strips / f"{name}.mat", {"val": ecg.samples[None]}, format="4")
        header = f"{name} 1 150 {len(ecg.samples)}\n{name}.mat 16+24 200/mV 16 0 0 0 0 ECG\n"
        (strips / f"{name}.hea").write_text(header)
    rows = (f"{name},{label}\n" for name, (label, _) in STRIPS.items())
    (strips / "REFERENCE-v3.csv").write_text("".join(rows))
    for path, marks in MARKS.items():
        folder, name = (root / path).parent, (root / path).name
        folder.mkdir()
        signal = STEADY.samples[:, None] / 200
        wfdb.wrsamp(name, 150, ["mV"], ["ECG"], signal, fmt=["16"], write_dir=str(folder))
        times_s, symbols, notes = map(list, zip(*marks, strict=True))
        at = 150 * np.array(times_s)
        wfdb.wrann(name, "atr", at, symbols, aux_note=notes, write_dir=str(folder))
    monkeypatch.setattr(rhythm_sets, "STRIPS", tuple(STRIPS))
    monkeypatch.setattr(rhythm_sets, "VFDB", ("419",))
    monkeypatch.setattr(rhythm_sets, "CUDB", ("cu01",))
    with local_threads():
        yield root


def steady_beats(start_s, end_s):
    return int(np.count_nonzero((STEADY.positions // 150 - start_s) // (end_s - start_s) == 0))


def test_strips_are_counted_under_their_experts_label(data):
    score = evaluate(MODEL, "strips", data=data)
    early = len(ECTOPIC.labels) - ECTOPIC.labels.count("N")
    beats = len(STEADY.labels) + len(ECTOPIC.labels)
    normal, fibrillation = score.as_dict()["rhythms"].values()
    assert (normal["records"], normal["minutes"], fibrillation["records"]) == (2, 2, 1)
    assert normal["beats"]["V"] == early > 3
    assert normal["percent_of_records"]["V"] == 50
    assert normal["per_record"]["N"] == pytest.approx((beats - early) / 2, abs=4)
    assert score.percentages["normal", "V"] == pytest.approx(100 * early / beats, rel=0.05)
    assert score.percentages["AF", "V"] == 0
    assert list(score.as_dict()["records"]) == ["A00002", "A00007", "A00012"]


def test_beats_and_minutes_go_to_the_rhythm_that_is_marked(data):
    score = evaluate(MODEL, "ventricular", data=data)
    assert [60 * score.minutes_in(name) for name in score.rhythms] == pytest.approx([15, 30, 20])
    in_vt, in_vf, in_sinus = score.confusion.sum(axis=1)
    assert (in_vt, in_vf) == (steady_beats(20, 35), steady_beats(50, 60) + steady_beats(10, 30))
    assert in_sinus == pytest.approx(steady_beats(0, 20), abs=3)
    assert score.measure("VT", "per_minute") == {"N": 4 * in_vt, "S": 0, "V": 0, "Q": 0}


def test_records_can_be_left_out_and_scaled(data):
    trial = Trial(["strips", "ventricular"], without=["A00012", "vfdb/419"], gain=1e-4)
    score = evaluate(MODEL, trial, data=data)
    assert [len(score.parts_in(name)) for name in score.rhythms] == [2, 0, 0, 1, 0]
    assert score.confusion.sum() == 0
    assert score.as_dict()["rhythms"]["VT"]["per_minute"]["V"] is None


def test_a_model_that_was_trained_on_the_records_gets_a_warning(data):
    trained = replace(MODEL, training={"patients": ["100", "cu01"]})
    assert "1 of 2 records" in evaluate(trained, "ventricular", data=data).warnings[0]
    assert not evaluate(trained, "strips", data=data).warnings
    gated = replace(MODEL, training={"strips": {"challenge_remainders": [1, 2]}})
    assert "3 of 3 records" in evaluate(gated, "strips", data=data).warnings[0]
    assert not evaluate(load_model(), "strips", data=data).warnings
    strips = [(name, name) for name in ("A00005", "A00006")]
    assert "1 of 2 records (A00006)" in seen_in_training(load_model("events", None), strips)[0]


def test_missing_records_are_downloaded(data, tmp_path, monkeypatch):
    expected = evaluate(MODEL, ["strips", "ventricular"], data=data).as_dict()
    monkeypatch.delenv("BEATFOREST_DATA", raising=False)
    monkeypatch.setenv("BEATFOREST_CACHE", str(tmp_path / "cache"))
    with serving() as mirror:
        for folder in data.iterdir():
            files = {path.name: path.read_bytes() for path in folder.iterdir()}
            mirror.publish(f"/{folder.name}/1.0.0", files)
        use_mirror(monkeypatch, mirror.server_port)
        assert evaluate(MODEL, ["strips", "ventricular"]).as_dict() == expected
    assert (tmp_path / "cache/data/cudb/cu01.dat").is_file()


@pytest.mark.parametrize(
    ("trial", "message"),
    [
        (Trial(["strips", "100"]), "by itself"),
        (Trial(["strips"], noise=Noise("em", 6)), "--noise does not apply"),
        (Trial(["strips"], without=["A00003"]), "cannot leave out 'A00003'"),
        (Trial(["ventricular"], gain=0), "leaves no signal"),
    ],
)
def test_what_cannot_apply_is_refused(data, trial, message):
    with pytest.raises(BeatforestError, match=message):
        evaluate(MODEL, trial, data=data)


def test_what_the_sets_cannot_score_gets_a_remedy_that_fits():
    with pytest.raises(BeatforestError, match=r"labels rhythm\. Give --records ds2"):
        evaluate(load_model("rhythm", task="rhythm"), "strips")
    with pytest.raises(BeatforestError, match="Train the recipe"):
        cross_validate(load_recipe("paper"), "strips")
    with pytest.raises(BeatforestError, match="--records does not apply to this events task"):
        cross_validate(load_recipe("events"), "ventricular")


def test_a_users_folder_keeps_its_name(tmp_path, monkeypatch):
    (tmp_path / "strips").mkdir()
    monkeypatch.chdir(tmp_path)
    with pytest.raises(BeatforestError, match="holds no recording with labels"):
        evaluate(MODEL, "strips")


def test_the_command_prints_a_table_or_json(run_cli, data, tmp_path):
    for name in ("421", "423", "425", "427", "429", "602", "607", "610", "612", "615"):
        copy_record(data / "vfdb", "419", name)
    for number in range(3, 36, 2):
        copy_record(data / "cudb", "cu01", f"cu{number:02}")
    save_model(MODEL, tmp_path / "timing.json")
    command = ("evaluate", "--model", tmp_path / "timing.json", "--records", "ventricular")
    options = {"env": {"BEATFOREST_DATA": data, "LOKY_MAX_CPU_COUNT": 1}}
    figures = json.loads(run_cli(*command, "--beats", "both", "--json", **options).stdout)
    assert figures["rhythms"]["VT"]["per_minute"]["N"] == 4 * steady_beats(20, 35)
    assert len(figures["records"]) == 29
    table = run_cli(*command, **options).stdout.partition("Ventricular tachycardia")[2]
    assert table.partition("Beats a minute")[2].split()[0] == f"{4 * steady_beats(20, 35):.2f}"


def copy_record(folder, name, new_name):
    for suffix in ("dat", "atr"):
        (folder / f"{new_name}.{suffix}").write_bytes((folder / f"{name}.{suffix}").read_bytes())
    header = (folder / f"{name}.hea").read_text()
    (folder / f"{new_name}.hea").write_text(header.replace(f"{name} ", f"{new_name} ", 1))
