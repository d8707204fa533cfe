"""The calls that `beatforest.hil` exports, and what a run says when it had nothing to compare."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from beatforest.hil import build_firmware, compare_on_board, open_board
from beatforest.hil.checking.harness import load_runs
from beatforest.hil.pytest_plugin import DeviceUnderTest, NothingComparedWarning
from beatforest.host import BeatforestError, load_model
from beatforest.host.data.datasets import find_records
from beatforest.host.pipeline.forest import Tree
from beatforest.host.simulator import simulate

FLAT = np.full(3000, 512)


@pytest.fixture
def files(tmp_path, ecg):
    np.save(tmp_path / "flat.npy", FLAT)
    np.save(tmp_path / "heart.npy", ecg[:4500])
    return tmp_path / "flat.npy", tmp_path / "heart.npy"


def skipped(junit):
    suite = ElementTree.fromstring(junit)[0]
    cases = {c.get("name"): c[0].get("message") for c in suite if c.find("skipped") is not None}
    assert suite.get("skipped") == str(len(cases))
    return cases


def test_one_call_gives_what_the_command_prints(run_cli, model_path, files):
    result = compare_on_board("native", files[1], model=model_path, rhythm_model="rhythm", fs=150)
    done = run_cli(
        *("hil", "--board", "native", "--model", model_path, "--with-rhythm", "--json"),
        *("--records", files[1], "--fs", 150),
    )
    assert result.as_dict() == json.loads(done.stdout)
    assert (result.passed, result.rhythms, result.warnings) == (True, 3, [])
    assert result.beats == pytest.approx(30 * 72 / 60, abs=4)
    assert skipped(result.as_junit()) == {}


def test_a_build_gives_what_the_command_prints(run_cli, model, model_path):
    firmware = build_firmware("native", model, rhythm_model="rhythm")
    done = run_cli("build", "--board", "native", "--model", model_path, "--with-rhythm", "--json")
    assert firmware.as_dict() == json.loads(done.stdout)
    assert firmware.as_dict()["rhythm_hash"] == load_model("rhythm", task="rhythm").hash


def test_a_model_for_the_other_task_is_refused_before_any_build(model):
    rhythm_model = load_model("rhythm", task="rhythm")
    for models in ({"model": rhythm_model}, {"rhythm_model": model}):
        with pytest.raises(BeatforestError, match="as rhythm_model"):
            compare_on_board("native", progress=lambda *_: pytest.fail("it started"), **models)


def test_an_empty_list_of_records_is_no_pass(model):
    with pytest.raises(BeatforestError, match="no recordings"):
        compare_on_board("native", [], model=model)


def test_every_output_says_that_a_flat_line_compared_nothing(run_cli, model_path, files, tmp_path):
    command = ("hil", "--board", "native", "--model", model_path, "--with-rhythm", "--fs", 150)
    command += ("--records", files[0])
    done = run_cli(*command, "--junit", tmp_path / "hil.xml", "--report", tmp_path / "hil.html")
    page = (tmp_path / "hil.html").read_text(encoding="utf-8")
    result = json.loads(run_cli(*command, "--json").stdout)

    assert (done.returncode, result["not_compared"]) == (0, ["beat", "rhythm"])
    for output in (done.stdout, page):
        assert "PASS, but no beat and no rhythm was compared" in output
    junit = skipped((tmp_path / "hil.xml").read_text())
    assert list(junit) == ["flat", "flat: rhythm"]
    for output in (done.stderr, page.lower(), str(result["warnings"]), str(junit)):
        assert "no beat was compared in flat" in output
        assert "no rhythm was compared in flat" in output


def test_one_flat_record_among_good_ones_is_named(model, files):
    result = compare_on_board("native", files, model=model, fs=150)
    assert (result.passed, result.not_compared) == (True, [])
    assert [warning.partition(",")[0] for warning in result.warnings] == [
        "no beat was compared in flat"
    ]
    assert [record["not_compared"] for record in result.as_dict()["per_record"]] == [["beat"], []]


def test_a_rhythm_model_that_the_host_lacks_is_said_to_be_untested(model, files):
    shipped = load_model("rhythm", task="rhythm")
    own = replace(shipped, trees=(Tree((), (), (), (), ((0, 7, 0, 0),)),))
    image = build_firmware("native", model, rhythm_model=own).image
    result = compare_on_board("native", files[1], model=model, firmware=image, fs=150)
    assert (result.passed, result.not_compared) == (True, ["rhythm"])
    assert "--rhythm-model" in skipped(result.as_junit())["heart: rhythm"]


@pytest.mark.filterwarnings("error")
def test_the_plugin_warns_of_a_flat_line_unless_that_is_expected(model, ecg):
    with open_board("native", model=model) as device:
        board = DeviceUnderTest(device)
        with pytest.warns(NothingComparedWarning, match="no beat was compared"):
            board.assert_agrees(FLAT)
        assert board.assert_agrees(FLAT, expect_beats=False).beats == 0
        assert board.assert_agrees(ecg).beats > 100


def test_a_record_is_streamed_whatever_its_labels_hold(tmp_path):
    (tmp_path / "walk.csv").write_text("\n".join(map(str, simulate(5).samples)))
    (tmp_path / "walk.labels.csv").write_text("to do\n")
    (source,) = find_records([tmp_path / "walk.csv"])
    assert sum(map(len, load_runs(source, fs=150))) == 5 * 150
