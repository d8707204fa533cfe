"""Hosts and firmware of different releases, on one line."""

import io
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import beatforest.firmware
from beatforest.codegen.export import export_library
from beatforest.hil import compare_on_board
from beatforest.hil.boards import get_board
from beatforest.hil.building import flash
from beatforest.hil.emulators import run_emulator
from beatforest.hil.link.connection import identify
from beatforest.host.errors import BeatforestError
from beatforest.host.model import load_model
from beatforest.host.pipeline.sampling import PIPELINE_REVISION
from beatforest.host.simulator import simulate

FIRST_RELEASE = "dd681b7"
FIRMWARE = Path(beatforest.firmware.__file__).parent
NATIVE = get_board("native")


def compile_native(firmware, library_folders, image):
    folders = [*library_folders, firmware / "app", firmware / "ports/native"]
    sources = [source for folder in folders for source in folder.glob("*.c")]
    includes = [f"-I{folder}" for folder in (*folders, firmware / "ports")]
    subprocess.run(["cc", *includes, *sources, "-o", image], check=True)
    return image


def compile_altered(model, folder, file_name, **macros):
    """Today's firmware, with other values for some macros."""
    source = export_library(model, folder / "library", with_hil=True) / "src"
    text = (source / file_name).read_text()
    for name, value in macros.items():
        text, count = re.subn(rf"#define {name} .*", f"#define {name} {value}", text)
        assert count == 1
    (source / file_name).write_text(text)
    return compile_native(FIRMWARE, [source], folder / "firmware.elf")


@pytest.fixture(scope="module")
def first_release(tmp_path_factory):
    """Its source tree, as a folder that imports as `beatforest`."""
    command = ["git", "-C", FIRMWARE.parent, "archive", "--format=zip", FIRST_RELEASE]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"needs git, and the commit {FIRST_RELEASE} in the history")
    folder = tmp_path_factory.mktemp("released") / "beatforest"
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        files.extractall(folder)
    return folder


@pytest.fixture(scope="module", params=["released", "deaf to options"])
def old_firmware(request, model, model_path, tmp_path_factory):
    """An image, and the file of the very model that it holds."""
    folder = tmp_path_factory.mktemp("old")
    if request.param == "released":
        tree = request.getfixturevalue("first_release")
        library = [tree / "firmware" / name for name in ("core", "model", "hil")]
        image = compile_native(tree / "firmware", library, folder / "firmware.elf")
        return image, tree / "host/models/default.json"
    options = {"HELLO_WITH_REVISION": 0, "START_WITH_NO_ECG": 0}
    return compile_altered(model, folder, "bf_hil.c", **options), model_path


@pytest.fixture
def old_board(old_firmware):
    with run_emulator(NATIVE, old_firmware[0]) as running:
        yield running.url


def test_todays_firmware_states_its_revision(start_board):
    assert identify(start_board()).pipeline_revision == PIPELINE_REVISION


def test_hil_says_to_flash_old_firmware_though_its_model_matches(run_cli, old_board, old_firmware):
    identity, held = identify(old_board), old_firmware[1]
    assert (identity.pipeline_revision, identity.model_hash) == (1, load_model(held).hash)
    done = run_cli("hil", "--port", old_board, "--model", held)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert re.search("older beatforest.*flash it again.*flash --board native", done.stderr)


def test_the_revision_is_named_before_another_model(old_firmware):
    with pytest.raises(BeatforestError, match=r"older.*flash it again.*export --with-hil") as error:
        compare_on_board("native", model="paper", firmware=old_firmware[0])
    assert "Name its model" not in str(error.value)


def test_the_pytest_plugin_says_to_flash_old_firmware(old_board, old_firmware, tmp_path):
    (tmp_path / "test_it.py").write_text(
        "def test(bf_device): bf_device.assert_agrees('synthetic')"
    )
    options = [f"--bf-port={old_board}", f"--bf-model={old_firmware[1]}"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "flash it again" in done.stdout
    assert done.stdout.splitlines()[-1].startswith("1 error")


def test_monitor_works_with_old_firmware(run_cli, old_board):
    replay = ("--replay", "synthetic", "--speed", 100, "--seconds", 30)
    done = run_cli("monitor", "--port", old_board, *replay)
    assert done.returncode == 0
    assert len(re.findall(r"s  N +\d+ bpm", done.stdout)) > 20


def test_an_upload_that_left_the_old_firmware_is_not_verified(old_board, old_firmware, monkeypatch):
    monkeypatch.setattr(flash, "check_method", lambda *_: None)
    monkeypatch.setattr(flash, "_upload", lambda *_: None)
    with pytest.raises(BeatforestError, match="still runs firmware from another beatforest"):
        flash.flash_board(NATIVE, old_firmware[1], port=old_board)


def test_the_first_releases_monitor_works_with_todays_firmware(
    first_release, start_board, tmp_path
):
    noise = np.random.default_rng(0).normal(0, 8, 10 * 150).round()
    np.save(tmp_path / "loose.npy", np.concatenate([simulate(10).samples, noise]))
    replay = ["--replay", "loose.npy", "--fs", "150", "--speed", "100"]
    command = [sys.executable, "-m", "beatforest.cli", "monitor", "--port", start_board(), *replay]
    variables = os.environ | {"PYTHONPATH": str(first_release.parent)}
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"s  N .*signal flat", done.stdout, re.DOTALL)


def test_firmware_of_a_later_revision_is_refused_too(model, tmp_path):
    later = PIPELINE_REVISION + 1
    image = compile_altered(model, tmp_path, "beatforest.h", BF_PIPELINE_REVISION=later)
    with pytest.raises(BeatforestError, match=f"newer beatforest.*revision {later}"):
        compare_on_board("native", model=model, firmware=image)
