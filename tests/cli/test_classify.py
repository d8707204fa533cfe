"""The classify command: its files, its summary and its failures."""

import csv
import json
import os
import subprocess
import sys
import time

import numpy as np
import pytest
import wfdb
from scipy.signal import resample_poly
from typer.testing import CliRunner

from beatforest.cli.main import app
from beatforest.host import BeatforestError
from beatforest.host.simulator import simulate

ECG = simulate(20, seed=2)
SIGNAL_MV = resample_poly(ECG.samples / 200, 12, 5)


@pytest.fixture
def classify(tmp_path, monkeypatch):
    """Runs the command in a folder that holds walk.csv and the WFDB record rec, at 360 Hz."""
    monkeypatch.chdir(tmp_path)
    rows = np.column_stack([np.arange(len(SIGNAL_MV)) / 360, SIGNAL_MV])
    np.savetxt("walk.csv", rows, "%.5f", ",", header="time_s,ecg_mv", comments="")
    wfdb.wrsamp("rec", 360, ["mV"], ["II"], SIGNAL_MV[:, None], fmt=["16"])
    wfdb.wrann("rec", "atr", np.array([180]), ["N"])
    return lambda *args: CliRunner().invoke(app, ["classify", *args], catch_exceptions=False)


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_csv_json_and_annotations_hold_the_same_beats(classify, tmp_path):
    result = classify("walk.csv", "-o", "a.csv", "-o", "a.json", "-o", "my beats.v2.atr")
    rows = rows_of(tmp_path / "a.csv")
    times_s = [float(row["time_s"]) for row in rows]
    assert list(rows[0]) == ["time_s", "label", "confidence", "rr_s"]
    assert times_s == pytest.approx(ECG.positions / 150, abs=0.04)
    assert [float(row["rr_s"]) for row in rows[1:]] == pytest.approx(np.diff(times_s), abs=0.0011)
    beats = json.loads((tmp_path / "a.json").read_text())["beats"]
    assert [beat["time_s"] for beat in beats] == times_s
    marks = wfdb.rdann("my beats.v2", "atr")
    assert (marks.fs, marks.symbol) == (360, [row["label"] for row in rows])
    assert marks.sample / 360 == pytest.approx(times_s, abs=0.002)
    for fact in ("ecg_mv", "360 Hz", "mV", "20.0 s", "none", "bpm", "couplets 0", "Unreadable"):
        assert fact in result.stdout


def test_a_flat_file_gives_empty_outputs_and_a_warning(classify, tmp_path):
    (tmp_path / "flat.txt").write_text("512\n" * 2000)
    result = classify("flat.txt", "--fs", "200", "-o", "a.csv", "-o", "a.json", "-o", "a.atr")
    assert result.exit_code == 0 and "flat" in result.stderr
    assert (tmp_path / "a.csv").read_text() == "time_s,label,confidence,rr_s\n"
    assert json.loads((tmp_path / "a.json").read_text())["beats"] == []
    assert len(wfdb.rdann("a", "atr").sample) == 0


def test_one_bad_file_does_not_lose_the_others(classify, tmp_path):
    (tmp_path / "bad.csv").write_text("time_s,ecg\n")
    result = classify("walk.csv", "bad.csv", "rec", "-o", "all.csv", "-o", "all.json", "--json")
    assert result.exit_code == 2 and "error: bad.csv" in result.stderr
    assert {row["record"] for row in rows_of(tmp_path / "all.csv")} == {"walk", "rec"}
    assert len(json.loads((tmp_path / "all.json").read_text())["records"]) == 2
    assert [failure["file"] for failure in json.loads(result.stdout)["failed"]] == ["bad.csv"]


def test_files_of_one_name_get_their_own_outputs(classify, tmp_path):
    (tmp_path / "walk.txt").write_bytes((tmp_path / "walk.csv").read_bytes())
    assert classify("walk.csv", "walk.txt", "-o", "out", "--report", "out/r.html").exit_code == 0
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        "walk.beats.csv", "walk-2.beats.csv", "r-walk.html", "r-walk-2.html",
    }  # fmt: skip


def test_a_file_name_is_no_formula_in_a_spreadsheet(classify, tmp_path):
    (tmp_path / "walk.csv").rename(tmp_path / "=1+1.csv")
    classify("=1+1.csv", "rec", "-o", "all.csv")
    assert rows_of(tmp_path / "all.csv")[0]["record"] == "'=1+1"


@pytest.mark.parametrize(
    "arguments",
    [
        "walk.csv -o ./walk.csv",
        "walk.csv -o link.csv",
        "walk.csv --report walk.csv",
        "rec walk.csv -o walk.csv",
        "rec -o rec.dat --format csv",
        "rec.dat -o rec.hea --format json",
        "rec -o rec.atr",
    ],
)
def test_an_output_never_overwrites_an_input(arguments, classify, tmp_path):
    (tmp_path / "link.csv").hardlink_to(tmp_path / "walk.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(BeatforestError, match="also an input"):
        classify(*arguments.split())
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def start_classify(preamble, output):
    script = f"{preamble}\nfrom beatforest.cli.main import main\nmain()"
    command = [sys.executable, "-B", "-c", script, "classify", "walk.csv", "-o", output]
    return subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_a_full_disk_leaves_the_old_output(classify, tmp_path):
    (tmp_path / "a.csv").write_text("old")
    before = set(tmp_path.iterdir())
    process = start_classify("import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (99, 99))", "a.csv")
    _, errors = process.communicate(timeout=300)
    assert process.returncode == 2 and "error: cannot write a.csv" in errors
    assert (tmp_path / "a.csv").read_text() == "old"
    assert set(tmp_path.iterdir()) == before


def test_being_killed_while_writing_leaves_the_old_output(classify, tmp_path):
    (tmp_path / "a.csv").write_text("old")
    stall = (
        "import time, beatforest.host.results.beat_files as files\n"
        "files._csv_lines = lambda beats: time.sleep(300)"
    )
    with start_classify(stall, "a.csv") as process:
        while process.poll() is None and not list(tmp_path.glob(".a.csv.*")):
            time.sleep(0.05)
        assert process.poll() is None
        process.kill()
    assert (tmp_path / "a.csv").read_text() == "old"


def test_reading_a_large_file_shows_progress(classify, monkeypatch):
    assert "Reading" not in classify("walk.csv").stderr
    monkeypatch.setattr("beatforest.cli.commands.classify._QUICK_FILE_BYTES", 1000)
    assert "Reading walk.csv" in classify("walk.csv").stderr


def test_time_without_an_ecg_is_unreadable_in_every_output(run_cli, tmp_path):
    ecg = simulate(30, ectopic_share=0).samples
    noise = np.random.default_rng(0).normal(0, 60, 40 * 150)
    np.save(tmp_path / "loose.npy", np.concatenate([ecg, noise, ecg]))
    outputs = ("-o", "beats.json", "--report", "report.html")
    done = run_cli("classify", "loose.npy", "--fs", 150, *outputs, cwd=tmp_path)
    summary = json.loads((tmp_path / "beats.json").read_text())["summary"]
    assert 38 <= summary["unreadable_s"] <= 45
    assert summary["mean_heart_rate_bpm"] == pytest.approx(72, abs=3)
    share = f"{summary['unreadable_percent']:.1f}"
    assert f"{summary['unreadable_s']:.1f} s ({share}%)" in done.stdout
    assert share in (tmp_path / "report.html").read_text("utf-8").partition("Unreadable")[2][:200]


def test_a_report_that_fails_does_not_change_the_form_of_the_beats(classify, tmp_path, monkeypatch):
    def fail(*_):
        raise BeatforestError("cannot write a.html")

    monkeypatch.setattr("beatforest.cli.commands.classify._write_report", fail)
    assert classify("walk.csv", "-o", "a.json", "--report", "a.html").exit_code == 2
    assert len(json.loads((tmp_path / "a.json").read_text())["beats"]) == len(ECG.positions)
