"""`beatforest hil`, its choice of target, and its use on other people's firmware."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from beatforest.codegen.export import export_library
from beatforest.hil import compare_on_board
from beatforest.hil.boards import get_board
from beatforest.hil.building.build import build_from_library
from beatforest.hil.checking.junit import junit_xml
from beatforest.hil.checking.results import RecordResult
from beatforest.hil.link.targets import find_live_port, open_target
from beatforest.host.errors import BeatforestError

EXAMPLES = Path(__file__).parents[3] / "examples"
MICROBIT_USB = {"vid": 0x0D28, "pid": 0x0204, "serial_number": "9900123"}


@pytest.fixture
def recording(ecg, tmp_path):
    """Forty seconds, of which those from 20 to 25 are missing."""
    rows = [f"{n / 150:.5f},{'' if 3000 <= n < 3750 else ecg[n]}" for n in range(6000)]
    path = tmp_path / "été & <walk>.csv"
    path.write_text("\n".join(["time_s,ecg", *rows]))
    return path


@pytest.fixture
def plug_in(monkeypatch):
    """Stand in for the system's list of USB ports, so that no real board is ever touched."""

    def plug_in(*ports):
        found = [ListPortInfo(port["device"]) for port in ports]
        for info, port in zip(found, ports, strict=True):
            vars(info).update(port)
        monkeypatch.setattr(list_ports, "comports", lambda *_, **__: found)

    return plug_in


def run_pytest(*arguments, cwd):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)


def test_a_users_file_passes_with_the_fixed_json_and_both_reports(
    run_cli, model_path, recording, tmp_path
):
    done = run_cli(
        *("hil", "--board", "native", "--emulator", "--model", model_path, "--records", recording),
        *("--json", "--junit", tmp_path / "hil.xml", "--report", tmp_path / "hil.html"),
    )
    result = json.loads(done.stdout)
    assert done.returncode == 0
    assert (result["target"], result["records"], result["mismatches"]) == ("native", 1, 0)
    assert 35 <= result["beats"] <= 45  # 35 s at 72 a minute
    [case] = ElementTree.parse(tmp_path / "hil.xml").iter("testcase")
    assert (case.get("name"), len(case)) == (recording.stem, 0)
    assert "été &amp; &lt;walk&gt;" in (tmp_path / "hil.html").read_text(encoding="utf-8")


def test_a_files_gaps_reach_the_board(model, recording):
    run = compare_on_board("native", [recording], model=model)
    beats = run.records[0].device_beats
    assert run.passed
    assert not [beat for beat in beats if 3000 <= beat.sample < 3750]
    assert next(beat for beat in beats if beat.sample >= 3750).rr_samples == 0


def test_an_unreadable_file_keeps_the_results_before_it(model, recording, tmp_path):
    (tmp_path / "notes.txt").write_text("not an ECG")
    run = compare_on_board("native", [recording, tmp_path / "notes.txt"], model=model)
    assert (len(run.records), run.passed) == (1, False)
    assert "notes.txt" in run.fault


def test_another_model_is_refused_with_the_command_that_flashes_the_right_one(
    run_cli, start_board, model, tmp_path
):
    url = start_board()
    done = run_cli("hil", "--port", url, "--model", "paper", "--junit", tmp_path / "hil.xml")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert f"holds the model small ({model.hash}), not paper" in done.stderr
    assert f"beatforest flash --board native --model paper --port {url}" in done.stderr
    assert "small" in ElementTree.parse(tmp_path / "hil.xml").find(".//error").get("message")


def test_an_image_without_the_protocol_is_an_error(model):
    with pytest.raises(BeatforestError, match=r"does not answer.*bf_hil_receive"):
        compare_on_board("native", model=model, firmware=shutil.which("cat"))


def test_a_report_never_overwrites_a_record(run_cli, recording):
    before = recording.read_bytes()
    done = run_cli("hil", "--emulator", "--records", recording, "--junit", recording)
    assert (done.returncode, recording.read_bytes()) == (2, before)


def test_a_named_port_never_falls_back_to_the_emulator(run_cli, tmp_path):
    done = run_cli("hil", "--port", tmp_path / "ttyNone")
    assert (done.returncode, done.stdout) == (2, "")
    assert "there is no port" in done.stderr


def test_the_one_recognised_board_is_used(plug_in, model):
    modem = {"device": "modem", "vid": 0x1234, "pid": 1, "serial_number": None}
    plug_in(modem, {"device": "board", **MICROBIT_USB})
    with open_target(get_board("microbit"), model) as target:
        assert (target.kind, target.url) == ("serial", "board")
    assert find_live_port(None) == "board"


def test_with_no_board_the_emulator_is_a_fallback(plug_in, usable_board, model):
    plug_in()
    with open_target(usable_board("microbit"), model) as target:
        assert (target.kind, target.is_fallback) == ("qemu", True)
    with pytest.raises(BeatforestError, match="--replay"):
        find_live_port(None)


def test_the_emulator_option_leaves_a_plugged_board_alone(plug_in, usable_board, model):
    plug_in({"device": "board", **MICROBIT_USB})
    with open_target(usable_board("microbit"), model, emulator=True) as target:
        assert (target.kind, target.is_fallback) == ("qemu", False)


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"port": "x", "emulator": True}, "Give one of them"),
        ({"port": "x", "image": Path(__file__)}, "your own tools"),
        ({"image": Path("missing.hex")}, "there is no image"),
    ],
)
def test_a_contradictory_target_is_refused(model, choice, words):
    with pytest.raises(BeatforestError, match=words):
        open_target(get_board("native"), model, **choice).__enter__()


def test_control_characters_in_a_name_leave_the_junit_report_well_formed():
    report = junit_xml("uno", [RecordResult("a\x01b", 1.0, (), 0, 0, None)], None)
    assert ElementTree.fromstring(report).find(".//testcase").get("name") == "a?b"


def test_the_sketch_example_passes_in_the_emulator(usable_board, recording, tmp_path):
    usable_board("uno")
    if not shutil.which("arduino-builder"):
        pytest.skip("needs arduino-builder")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["sh", EXAMPLES / "own_firmware/test.sh", "--records", recording],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "my-sketch, emulated by simavr" in done.stdout and "PASS" in done.stdout
    assert ElementTree.parse(tmp_path / "build/hil.xml").find("testsuite").get("tests") == "1"


def test_the_pytest_example_passes(tmp_path):
    shutil.copy(EXAMPLES / "hil_with_pytest/test_my_board.py", tmp_path)
    done = run_pytest("--bf-board", "native", cwd=tmp_path)
    assert "3 passed" in done.stdout, done.stdout + done.stderr


def test_the_plugin_fails_a_test_with_both_sides_values(model, model_path, tmp_path):
    export_library(model, tmp_path / "library", with_hil=True)
    source = tmp_path / "library/src/bf_intervals.c"
    source.write_text(source.read_text().replace("sum.count, sum.total)", "sum.count, 1)"))
    image = build_from_library(get_board("native"), tmp_path / "library").image
    (tmp_path / "test_it.py").write_text(
        "def test(bf_device): bf_device.assert_agrees('synthetic')"
    )
    done = run_pytest(f"--bf-firmware={image}", f"--bf-model={model_path}", cwd=tmp_path)
    assert "1 failed" in done.stdout
    assert "feature rr0_over_mean" in done.stdout and "<- differs" in done.stdout


def test_the_plugin_costs_other_projects_no_heavy_import():
    check = "import sys, beatforest.hil.pytest_plugin; print({'numpy', 'serial'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"


def test_the_plugin_reports_a_bad_event_limit_without_a_traceback(tmp_path):
    (tmp_path / "test_it.py").write_text("def test(bf_device): pass")
    done = run_pytest("--bf-event-limit=pause=2", cwd=tmp_path)
    assert "there is no event limit 'pause'" in done.stdout
    assert "parse_limits" not in done.stdout
