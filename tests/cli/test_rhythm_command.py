import json
import shutil

import numpy as np

from beatforest.host.readers.listing import list_recordings
from beatforest.host.simulator import simulate

ONE_CORE = {"LOKY_MAX_CPU_COUNT": 1}


def test_a_bad_file_loses_nothing_and_names_stay_text(run_cli, tmp_path):
    folder = tmp_path / "strips é"
    folder.mkdir()
    np.save(folder / "=calm.npy", simulate(30, ectopic_share=0).samples)
    np.save(folder / "brief.npy", simulate(5).samples)
    (folder / "broken.edf").write_bytes(b"0 nothing")
    result = run_cli("rhythm", folder, "--fs", 150, "-o", tmp_path / "out.csv", env=ONE_CORE)
    assert result.returncode == 2
    assert (tmp_path / "out.csv").read_text() == "record,label\n'=calm,N\n"
    assert result.stderr.count("error: ") == 2
    assert "Traceback" not in result.stderr


def test_an_input_is_not_overwritten(run_cli, tmp_path):
    (tmp_path / "walk.csv").write_text("1\n2\n")
    result = run_cli("rhythm", tmp_path, "-o", tmp_path / "walk.csv")
    assert (result.returncode, (tmp_path / "walk.csv").read_text()) == (2, "1\n2\n")


def test_folders_and_patterns_give_each_wfdb_record_once(data_dir, tmp_path):
    for name in ("A00001.hea", "A00001.mat", "A00002.hea", "A00002.mat", "REFERENCE-v3.csv"):
        shutil.copy(data_dir / "challenge-2017" / name, tmp_path)
    for names in ([tmp_path], [tmp_path / "A*"], [tmp_path / "A00001", tmp_path / "*.mat"]):
        assert [path.stem for path in list_recordings(names)] == ["A00001", "A00002"]


def test_classify_and_its_report_show_the_episodes_of_rhythm(run_cli, data_dir, tmp_path):
    record = data_dir / "mitdb" / "201"
    classified = run_cli("classify", record, "--json", "--report", tmp_path / "page.html")
    episodes = json.loads(classified.stdout)["episodes"]
    assert {"A", "O"} <= {episode["label"] for episode in episodes}
    assert (
        json.loads(run_cli("rhythm", record, "--json").stdout)["records"][0]["episodes"] == episodes
    )
    assert "A, atrial fibrillation" in (tmp_path / "page.html").read_text(encoding="utf-8")
