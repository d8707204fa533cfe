"""Building and flashing through PlatformIO's stock platforms, up to the hand-over to them.

PlatformIO is the real one. Each platform is a stand-in of the same name that is already installed,
so that nothing is downloaded, and a proxy on this machine would see any attempt to.
"""

import json
import shutil
import socket
from pathlib import Path

import pytest
from platformio.package.meta import PackageItem, PackageMetadata, PackageSpec
from platformio.project.config import ProjectConfig
from serial.tools import list_ports

from beatforest.firmware import PROJECT_DIR
from beatforest.hil import build_firmware, compare_on_board, flash_board
from beatforest.hil.boards import BOARDS
from beatforest.hil.emulators import run_emulator
from beatforest.host import BeatforestError, load_model

CONFIG = ProjectConfig(str(PROJECT_DIR / "platformio.ini"))
# From the platforms' own board files.
STOCK = {
    "esp32": ("espressif32", "esp32dev", "esp32.cpp", ".bin"),
    "pico": ("raspberrypi", "pico", "mbed_os.cpp", ".uf2"),
    "nano33ble": ("nordicnrf52", "nano33ble", "mbed_os.cpp", ".bin"),
    "nano33iot": ("atmelsam", "nano_33_iot", "samd21.cpp", ".bin"),
    "nano": ("atmelavr", "nanoatmega328new", "avr.cpp", ".hex"),
    "microbit": ("nordicnrf51", "bbcmicrobit", "microbit.c", ".hex"),
}


def install_stand_in(core_dir, name, board, suffix):
    folder = core_dir / "platforms" / name
    (folder / "boards").mkdir(parents=True)
    shutil.copytree(Path(__file__).with_name("stand_in_platform"), folder / "builder")
    code = (PROJECT_DIR / "platform/platform.py").read_text()
    (folder / "platform.py").write_text(code.replace("Beatforest", name.capitalize()))
    about = {"name": name, "title": name, "description": "", "version": "1.0.0"}
    (folder / "platform.json").write_text(json.dumps(about))
    manifest = {"name": board, "url": "", "vendor": "", "upload": {"suffix": suffix}}
    (folder / "boards" / f"{board}.json").write_text(json.dumps(manifest))
    spec = PackageSpec(owner="platformio", name=name)
    PackageItem(str(folder), PackageMetadata("platform", name, "1.0.0", spec)).dump_meta()


@pytest.fixture
def handed(tmp_path, monkeypatch):
    """Returns what the last platform was handed, or None. No real port is seen."""
    core_dir = tmp_path / "platformio"
    for name, board, _, suffix in STOCK.values():
        install_stand_in(core_dir, name, board, suffix)
    monkeypatch.setenv("PLATFORMIO_CORE_DIR", str(core_dir))
    monkeypatch.setattr(list_ports, "comports", list)
    note = core_dir / "handed.json"
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        for variable in ("http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"):
            monkeypatch.setenv(variable, f"http://127.0.0.1:{proxy.getsockname()[1]}")
        for variable in ("no_proxy", "NO_PROXY", "BEATFOREST_OFFLINE"):
            monkeypatch.delenv(variable, raising=False)
        yield lambda: json.loads(note.read_text()) if note.exists() else None
        proxy.setblocking(False)
        with pytest.raises(BlockingIOError):
            proxy.accept()


@pytest.mark.parametrize("name", ["esp32", "pico", "nano33ble", "nano33iot"])
def test_the_users_model_is_built_flashed_and_compared(handed, name, tmp_path):
    platform, board, port_file, suffix = STOCK[name]
    firmware = build_firmware(name, "paper")
    assert (firmware.flash_bytes, firmware.ram_bytes) == (23456, 1234)
    assert firmware.save_image(tmp_path / f"ecg{suffix}").is_file()
    with run_emulator(BOARDS["native"], firmware.elf) as running:
        flashed = flash_board(name, "paper", port=running.url)
        run = compare_on_board(name, model="paper", port=running.url)
    assert flashed.identity.model_hash == load_model("paper").hash
    assert (run.board, run.target, run.passed, run.warnings) == (name, "serial", True, [])
    ports = {"arduino.cpp", "sample_queue.c", port_file}
    assert {Path(path).name for path in handed()["ports"]} == ports
    assert handed() | {"ports": None} == {
        "platform": platform,
        "board": board,
        "ports": None,
        "targets": ["upload"],
        "upload_port": running.url,
        "upload_speed": None,
    }


def test_a_missing_compiler_gets_the_offer_and_stock_then_builds(run_cli, handed, tmp_path):
    refused = run_cli("build", "--board", "nano", env={"PATH": tmp_path})
    assert (refused.returncode, handed()) == (2, None) and "give --stock" in refused.stderr
    built = run_cli("build", "--board", "nano", "--stock", "--json")
    assert json.loads(built.stdout)["environment"] == "nano_stock", built.stderr


def test_a_windows_port_and_the_rate_reach_the_platform_as_given(handed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "COM3").mkdir()  # as if Windows said that the name exists
    flash_board("nano", upload_port="COM3", upload_baud=57600, stock=True)
    assert (handed()["upload_port"], handed()["upload_speed"]) == ("COM3", 57600)


def test_a_stock_image_goes_to_the_drive_without_a_tool(handed, tmp_path):
    drive = tmp_path / "MICROBIT"
    drive.mkdir()
    (drive / "DETAILS.TXT").write_text("Unique ID: 9900000031324e45\n")
    flashed = flash_board("microbit", port=str(drive), stock=True)
    assert (drive / "firmware.hex").read_bytes() == flashed.firmware.image.read_bytes()


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("esp32", {}, "no ESP32 DevKit was found"),
        ("esp32", {"port": "COM3", "method": "gdb"}, "Leave out --method"),
        ("microbit", {"port": "COM3", "stock": True}, "not the port of a BBC micro:bit"),
        ("native", {"stock": True}, "no stock platform"),
    ],
)
def test_platformio_is_never_left_to_guess_what_to_write_to(handed, name, options, words):
    with pytest.raises(BeatforestError, match=words):
        flash_board(name, **options)
    assert handed() is None


def test_offline_nothing_is_handed_over(handed, monkeypatch):
    monkeypatch.setenv("BEATFOREST_OFFLINE", "1")
    with pytest.raises(BeatforestError, match="BEATFOREST_OFFLINE"):
        build_firmware("esp32")
    assert handed() is None


@pytest.mark.parametrize("options", [{}, {"emulator": True}, {"firmware": __file__}])
def test_a_board_without_an_emulator_says_so_and_never_falls_back(handed, options):
    with pytest.raises(BeatforestError, match="has no emulator"):
        compare_on_board("pico", **options)
    assert handed() is None


def test_every_board_but_native_has_its_stock_environment():
    environments = [board.stock_environment for name, board in BOARDS.items() if name != "native"]
    assert set(environments) <= set(CONFIG.envs())
    assert not [name for name in environments if "://" in CONFIG.get(f"env:{name}", "platform")]
