"""Images in each format, and emulators that never outlive their owner."""

import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest

from beatforest.hil import open_board
from beatforest.hil.boards import BOARDS
from beatforest.hil.building.build import build_firmware
from beatforest.hil.building.images import read_flash
from beatforest.hil.emulators import qemu, run_emulator
from beatforest.hil.link.connection import identify
from beatforest.host import load_model
from beatforest.host.errors import BeatforestError

OWNER = """
import signal, sys, pathlib
signal.signal(signal.SIGINT, signal.default_int_handler)  # a script's & makes it ignored
from beatforest.hil.boards import BOARDS
from beatforest.hil.emulators import run_emulator
with run_emulator(BOARDS[sys.argv[1]], pathlib.Path(sys.argv[2])) as emulator:
    print(emulator.url, flush=True)
    sys.stdin.read()
"""


def firmware(name):
    return build_firmware(BOARDS[name], load_model())


def is_running(process):
    try:
        process.wait(timeout=10)
    except psutil.TimeoutExpired:
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize("name", ["microbit", "uno", "native"])
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_emulator_outlives_its_owner(name, ending, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    command = [sys.executable, "-c", OWNER, name, firmware(name).image]
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen(command, text=True, **pipes) as owner:
        assert owner.stdout.readline().startswith("socket://127.0.0.1:")
        children = psutil.Process(owner.pid).children(recursive=True)
        owner.send_signal(ending)
        owner.wait(timeout=60)
    assert len(children) == 2
    assert not any(map(is_running, children))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can tie a process to its parent")
def test_qemu_ends_even_if_its_supervisor_is_killed():
    before = set(psutil.Process().children())
    with run_emulator(BOARDS["microbit"], firmware("microbit").image):
        (supervisor,) = set(psutil.Process().children()) - before
        (emulator,) = supervisor.children()
        supervisor.kill()
        assert not is_running(emulator)


def test_an_emulator_listens_only_on_loopback_and_serves_one_client_after_another():
    before = set(psutil.Process().children(recursive=True))
    with run_emulator(BOARDS["microbit"], firmware("microbit").image) as emulator:
        assert [identify(emulator.url).board for _ in range(2)] == ["microbit"] * 2
        started = set(psutil.Process().children(recursive=True)) - before
        assert {c.laddr.ip for child in started for c in child.net_connections()} == {"127.0.0.1"}
    assert not any(child.is_running() for child in started)


def test_an_image_larger_than_the_boards_ram_runs(tmp_path):
    padded = tmp_path / "padded, to 100 KB.bin"
    padded.write_bytes(firmware("hifive1").elf.with_suffix(".bin").read_bytes().ljust(100_000))
    with run_emulator(BOARDS["hifive1"], padded) as emulator:
        assert identify(emulator.url).board == "hifive1"


def test_qemu_on_a_socket_as_under_windows_passes_every_byte(monkeypatch):
    monkeypatch.setattr(qemu, "USES_SOCKET", True)
    every_byte = np.arange(-32768, 32768, 17).astype(np.int16)[::-1] ^ np.int16(0x0D0D)
    before = set(psutil.Process().children(recursive=True))
    with open_board("microbit", emulator=True) as device:
        started = set(psutil.Process().children(recursive=True)) - before
        assert "stdio" not in str([child.cmdline() for child in started])
        result = device.compare("noise", [every_byte])
    assert (result.mismatches, result.resends) == (0, 0)
    assert not any(map(is_running, started))


def test_a_qemu_that_ends_before_it_connects_says_why(monkeypatch):
    monkeypatch.setattr(qemu, "USES_SOCKET", True)
    with pytest.raises(BeatforestError, match=r"stopped: .*invalid option"):
        run_emulator(BOARDS["microbit"], None, qemu_options=["-nonsense"]).__enter__()


def test_an_emulator_that_stops_says_why():
    with (
        pytest.raises(BeatforestError, match=r"qemu-system-arm stopped: .*Lockup"),
        run_emulator(BOARDS["microbit"], None) as emulator,
    ):
        identify(emulator.url)


@pytest.mark.parametrize("name", ["microbit", "nucleo_f401re", "hifive1", "uno"])
def test_the_three_formats_hold_the_same_flash(name):
    elf = firmware(name).elf
    raw = elf.with_suffix(".bin").read_bytes()
    assert read_flash(BOARDS[name], elf) == raw
    assert read_flash(BOARDS[name], elf.with_suffix(".hex")) == raw


@pytest.mark.parametrize(
    ("built_for", "suffix", "message"),
    [
        ("uno", ".elf", "another processor"),
        ("nucleo_f401re", ".elf", "does not fit the flash"),
        ("hifive1", ".hex", "does not fit the flash"),
    ],
)
def test_another_boards_image_is_refused(built_for, suffix, message):
    with pytest.raises(BeatforestError, match=message):
        read_flash(BOARDS["microbit"], firmware(built_for).elf.with_suffix(suffix))


@pytest.mark.parametrize("suffix", [".elf", ".hex"])
@pytest.mark.parametrize("kept_bytes", [0, 3, 60, 5000])
def test_an_image_that_is_cut_short_is_refused(tmp_path, suffix, kept_bytes):
    whole = firmware("microbit").elf.with_suffix(suffix)
    cut = tmp_path / whole.name
    cut.write_bytes(whole.read_bytes()[:kept_bytes])
    with pytest.raises(BeatforestError, match=r"Give an \.elf, \.hex or \.bin file"):
        read_flash(BOARDS["microbit"], cut)
