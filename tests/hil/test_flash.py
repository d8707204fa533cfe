"""Real uploads where an emulator allows them. Every test names where it uploads to."""

import json
import shutil
import socket
import subprocess
from contextlib import contextmanager

import pytest

from beatforest.firmware.flashing.arduino_core import find_arduino_core
from beatforest.firmware.flashing.upload import openocd_arguments
from beatforest.hil import build_firmware, flash_board
from beatforest.hil.boards import BOARDS
from beatforest.hil.emulators import run_emulator
from beatforest.hil.link.connection import identify
from beatforest.host import load_model
from beatforest.host.errors import BeatforestError

MICROBIT_V1 = {"DETAILS.TXT": "# DAPLink Firmware\r\nUnique ID: 9901000051864e45\r\n"}
MICROBIT_V2 = {"DETAILS.TXT": "# DAPLink Firmware\r\nUnique ID: 9904360251864e45\r\n"}
MAINTENANCE = {"DETAILS.TXT": "Unique ID: 9900000051864e45\r\nDaplink Mode: Bootloader\r\n"}
NUCLEO_F401RE = {"MBED.HTM": '<meta content="0; url=/device/?code=07200221076061193824F764"/>'}
NUCLEO_F411RE = {"MBED.HTM": '<meta content="0; url=/device/?code=07400221076061193824F764"/>'}


def make_drive(parent, files):
    drive = parent / "clé USB"
    drive.mkdir()
    for name, text in files.items():
        (drive / name).write_text(text)
    return drive


@contextmanager
def empty_qemu(board):
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    with run_emulator(board, None, qemu_options=["-S", "-gdb", f"tcp:{address}"]) as emulator:
        yield emulator.url, address


def test_avrdude_flashes_through_the_bootloader_and_the_board_then_answers(run_cli):
    uno = BOARDS["uno"]
    build_firmware(uno, load_model())
    bootloader = find_arduino_core() / "bootloaders/atmega/ATmegaBOOT_168_atmega328.hex"
    with run_emulator(uno, bootloader, real_time=True) as emulator:
        result = run_cli(
            "flash", "--board", "uno", "--port", emulator.url, "--upload-baud", 57600, "--json"
        )
        assert result.returncode == 0, result.stderr
        assert json.loads(result.stdout)["verified"]
        assert identify(emulator.url).model_hash == load_model().hash


@pytest.mark.parametrize("name", ["microbit", "nucleo_f401re", "hifive1"])
def test_gdb_flashes_an_empty_qemu_and_the_board_then_answers(name):
    with empty_qemu(BOARDS[name]) as (url, address):
        identity = flash_board(BOARDS[name], load_model(), port=url, upload_port=address).identity
    assert (identity.board, identity.model_hash) == (name, load_model().hash)


def test_a_port_that_answers_for_another_board_fails_the_flash():
    native, microbit = BOARDS["native"], BOARDS["microbit"]
    with (
        run_emulator(native, build_firmware(native, load_model()).image) as other,
        empty_qemu(microbit) as (_, address),
        pytest.raises(BeatforestError, match=r"after the upload, .* is a native"),
    ):
        flash_board(microbit, load_model(), port=other.url, upload_port=address)


def test_a_failing_tool_is_quoted(tmp_path):
    with pytest.raises(BeatforestError, match=r"^avrdude failed: .*no-such-port"):
        flash_board(BOARDS["uno"], load_model(), port=str(tmp_path / "no-such-port"))


def test_the_image_copied_to_a_drive_runs_and_is_not_claimed_as_checked(run_cli, tmp_path):
    drive = make_drive(tmp_path, NUCLEO_F401RE)
    result = run_cli(
        "flash", "--board", "nucleo_f401re", "--upload-port", drive.name, "--json", cwd=tmp_path
    )
    assert json.loads(result.stdout)["verified"] is False
    assert "was not asked for its model" in result.stderr
    with run_emulator(BOARDS["nucleo_f401re"], drive / "firmware.bin") as emulator:
        assert identify(emulator.url).model_hash == load_model().hash


@pytest.mark.parametrize(
    ("name", "files", "message"),
    [
        ("microbit", MICROBIT_V2, r"another board or revision \(id 9904\)"),
        ("nucleo_f401re", NUCLEO_F411RE, r"another board or revision \(id 0740\)"),
        ("nucleo_f401re", MICROBIT_V1, r"another board or revision \(id 9901\)"),
        ("microbit", MAINTENANCE, "not a board's USB drive"),
        ("microbit", {"holiday.txt": "Unique ID: 9900"}, "not a board's USB drive"),
    ],
)
def test_nothing_is_written_to_another_drive(tmp_path, name, files, message):
    drive = make_drive(tmp_path, files)
    with pytest.raises(BeatforestError, match=message):
        flash_board(BOARDS[name], load_model(), port=str(drive))
    assert [path.name for path in drive.iterdir()] == list(files)


@pytest.mark.parametrize(
    ("name", "method", "message"),
    [("native", None, "is not flashed"), ("uno", "drive", "Choose one of: avrdude")],
)
def test_a_method_that_the_board_lacks_is_refused(tmp_path, name, method, message):
    with pytest.raises(BeatforestError, match=message):
        flash_board(BOARDS[name], load_model(), upload_port=str(tmp_path), method=method)


@pytest.mark.parametrize(
    ("name", "cpu"),
    [("microbit", "nrf51.cpu"), ("nucleo_f401re", "stm32f4x.cpu"), ("hifive1", "riscv.cpu")],
)
def test_openocd_reads_its_script_as_far_as_opening_the_probe(name, cpu, tmp_path):
    """`init` is what opens the probe, and it is replaced so that none is ever touched."""
    stop_at_init = [
        "-c",
        "rename init {}; proc init {} { echo [target names]; echo [reset_config]; shutdown }",
    ]
    command = [shutil.which("openocd"), *stop_at_init, *openocd_arguments(BOARDS[name], "A1")]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert cpu in result.stderr.splitlines()
    assert ("connect_assert_srst" in result.stderr) == (name == "nucleo_f401re")
