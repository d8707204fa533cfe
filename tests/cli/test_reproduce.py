import json

import pytest

ONE_PROCESS = {"LOKY_MAX_CPU_COUNT": 1, "OMP_NUM_THREADS": 1}


# Each floor is above the best F1 that guessing gets: that of giving every row the same label.
@pytest.mark.parametrize(
    ("name", "feature_count", "paper_accuracy", "row", "label", "f1_floor"),
    [
        ("li2016", 66, 94.61, 0, "V", 30),
        ("rajesh2017", 28, 98.01, 0, "V", 40),
        ("kandala2019", 36, 90.71, 0, "V", 30),
        ("chickaramanna2022", 32, 89.00, 2, "A", 50),  # It beats guessing only with the leak.
    ],
)
def test_a_quick_study_scores_both_protocols(
    run_cli, data_dir, tmp_path, name, feature_count, paper_accuracy, row, label, f1_floor
):
    done = run_cli("reproduce", name, "--quick", "--json", "-o", tmp_path, env=ONE_PROCESS)
    assert done.returncode == 0, done.stderr
    study = json.loads(done.stdout)
    assert study == json.loads((tmp_path / "results.json").read_text())
    published, unseen = study["results"][:2]
    assert study["feature_count"] == feature_count
    assert (published["paper_accuracy"], published["unseen_patients"]) == (paper_accuracy, False)
    assert (unseen["paper_accuracy"], unseen["unseen_patients"]) == (None, True)
    assert study["results"][row]["f1"][label] > f1_floor


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["li2061"], "Choose from: saenz2020, li2016"),
        (["saenz2020", "--ensemble", "5"], "Leave out --ensemble"),
        (["kandala2019", "--ensemble", "0"], "from 1 to"),
        (["li2016", "-o", __file__], "a file is in the way"),
    ],
)
def test_a_mistake_gets_one_line_with_a_remedy(run_cli, arguments, remedy):
    done = run_cli("reproduce", *arguments)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert remedy in done.stderr
