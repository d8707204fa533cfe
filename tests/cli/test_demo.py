import json
import os
import re
import shutil
import socket
from pathlib import Path

import pytest
import typer

from beatforest.cli import demo_chain
from beatforest.cli.commands import demo
from beatforest.codegen.export import export_library
from beatforest.hil.boards import get_board
from beatforest.hil.building.build import build_firmware, build_from_library
from beatforest.hil.emulators import run_emulator
from beatforest.host.model import load_model

NO_DATA = {"BEATFOREST_DATA": None}
SMALL_RECIPE = """
records = ["106", "116", "119", "201", "208", "209", "223"]
candidates = ["earliness", "shape_novelty", "qrs_broadening"]
feature_count = 3
trees = 3
"""


@pytest.mark.skipif(
    not (shutil.which("arm-none-eabi-gcc") and shutil.which("qemu-system-arm")),
    reason="needs the Arm compiler and QEMU",
)
def test_with_no_data_and_a_silent_mirror_it_compares_a_synthetic_signal(run_cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        mirror = {
            "BEATFOREST_MIRROR": f"http://127.0.0.1:{listener.getsockname()[1]}",
            "BEATFOREST_OFFLINE": None,
            "no_proxy": "127.0.0.1",
        }
        result = run_cli("demo", cwd=tmp_path, env=NO_DATA | mirror)
    assert result.returncode == 0, result.stderr
    assert "does not answer" in result.stderr
    for words in ("synthetic", "as shipped", "microbit, emulated by QEMU", "PASS", " 0 mismatches"):
        assert words in result.stdout
    assert "%" not in result.stdout, "a synthetic signal supports no accuracy"
    folder = tmp_path / "beatforest-demo"
    assert load_model(folder / "model.json").hash == load_model().hash
    assert (folder / "library" / "src" / "beatforest.h").is_file()
    assert (folder / "microbit.hex").read_text().startswith(":")


def test_without_qemu_it_runs_on_native_and_says_so(run_cli, tmp_path):
    tools = tmp_path / "bin"
    tools.mkdir()
    for folder in {Path(shutil.which(name)).parent for name in ("cc", "sh")}:
        for tool in folder.iterdir():
            if not tool.name.startswith("qemu") and not os.path.lexists(tools / tool.name):
                (tools / tool.name).symlink_to(tool)
    result = run_cli("demo", "--json", cwd=tmp_path, env=NO_DATA | {"PATH": tools})
    summary = json.loads(result.stdout)
    assert "qemu-system-arm" in result.stderr and "native" in result.stderr
    assert (summary["target"], summary["mismatches"], summary["accuracy"]) == ("native", 0, None)
    assert summary["beats"] == pytest.approx(72 * 10, rel=0.05)


def test_a_named_recipe_is_never_swapped_for_the_shipped_model(run_cli, tmp_path):
    result = run_cli("demo", "--recipe", "paper", cwd=tmp_path, env=NO_DATA)
    assert result.returncode == 2 and "BEATFOREST_OFFLINE" in result.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_named_port_is_never_swapped_for_an_emulator(run_cli, tmp_path):
    result = run_cli("demo", "--port", tmp_path / "ttyNONE", cwd=tmp_path, env=NO_DATA)
    assert result.returncode == 2 and "ttyNONE" in result.stderr


def test_a_board_on_a_port_says_what_it_is(run_cli, tmp_path):
    native = get_board("native")
    with run_emulator(native, build_firmware(native, load_model()).image) as board:
        result = run_cli("demo", "--port", board.url, "--json", cwd=tmp_path, env=NO_DATA)
    summary = json.loads(result.stdout)
    assert (summary["target"], summary["board"], summary["passed"]) == ("serial", "native", True)


def test_with_data_it_trains_then_streams_and_scores_all_of_ds2(
    data_dir, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr(demo_chain, "_emulated_board", lambda: get_board("native"))
    (tmp_path / "small.toml").write_text(SMALL_RECIPE)
    demo.run(tmp_path / "out", str(tmp_path / "small.toml"), data=data_dir, as_json=True)
    summary = json.loads(capsys.readouterr().out)
    model = load_model(summary["model_file"])
    assert (len(model.trees), model.hash) == (3, summary["model_hash"])
    assert summary["trained"] and not summary["synthetic"]
    assert (summary["records"], summary["mismatches"]) == (22, 0)
    assert summary["beats"] == pytest.approx(49_712, rel=0.02)
    # Always answering N has an accuracy of 89 %, so only S and V tell a model that has learned.
    assert summary["f1"]["V"] > 60 and summary["f1"]["S"] > 10 and summary["f1"]["N"] > 90
    assert summary["accuracy"] > 85


def test_a_firmware_that_differs_fails_the_demo(tmp_path, monkeypatch, capsys):
    def build_with_a_wrong_feature(board, model, progress):
        library = export_library(model, tmp_path / "edited", with_hil=True)
        source = library / "src" / "bf_model.c"
        source.write_text(re.sub(r"features\[0\] = ", "features[0] = 1 ^ ", source.read_text()))
        return build_from_library(board, library)

    monkeypatch.delenv("BEATFOREST_DATA", raising=False)
    monkeypatch.setattr(demo_chain, "build_firmware", build_with_a_wrong_feature)
    with pytest.raises(typer.Exit) as stop:
        demo.run(tmp_path / "out")
    assert stop.value.exit_code == 1
    printed = capsys.readouterr().out
    assert "First mismatch" in printed and "FAIL" in printed
