"""Builds through the real PlatformIO: the cache, refusals, and the plain project."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from platformio.project.config import ProjectConfig

from beatforest.codegen.export import export_library
from beatforest.firmware import PROJECT_DIR
from beatforest.hil.boards import BOARDS
from beatforest.hil.building.build import build_firmware, build_from_library
from beatforest.hil.building.platformio import run_platformio
from beatforest.hil.emulators import run_emulator
from beatforest.hil.link.connection import identify
from beatforest.host import load_model
from beatforest.host.errors import BeatforestError

MICROBIT = BOARDS["microbit"]


def build_app(board_name, folder, declaration):
    """Build an application that keeps the array `big`, and little else."""
    library = folder / "library" / "src"
    library.mkdir(parents=True)
    (library / "beatforest.h").touch()
    (folder / "app").mkdir()
    (folder / "app" / "app.c").write_text(
        f"#include <port.h>\n{declaration}\n"
        "void app_setup(void) { port_serial_write(big, 1); }\nvoid app_poll(void) {}\n"
    )
    return build_from_library(BOARDS[board_name], library.parent, folder / "app")


def test_two_builds_at_once_in_an_awkward_folder_compile_once(tmp_path, monkeypatch):
    monkeypatch.setenv("BEATFOREST_CACHE", str(tmp_path / "Zoë's cache, (2) [é] & 心"))
    monkeypatch.setenv("PLATFORMIO_BUILD_DIR", str(tmp_path / "the user's own setting"))
    steps = []

    def build(_):
        return build_firmware(MICROBIT, load_model(), progress=lambda step, *_: steps.append(step))

    with ThreadPoolExecutor() as pool:
        first, second = pool.map(build, range(2))
    assert first == second
    assert steps == ["Building the firmware for microbit"]
    assert len(list(tmp_path.iterdir())) == 1
    with run_emulator(MICROBIT, first.image) as emulator:
        assert identify(emulator.url).model_hash == load_model().hash


def test_a_folder_that_platformio_would_misread_is_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("BEATFOREST_CACHE", str(tmp_path / "$money"))
    with pytest.raises(BeatforestError, match="Set BEATFOREST_CACHE"):
        build_firmware(MICROBIT, load_model())


def test_an_edited_library_gives_another_image(tmp_path):
    header = export_library(load_model(), tmp_path, with_hil=True) / "src" / "bf_model.h"
    header.write_text(header.read_text().replace(f'"{load_model().hash}"', '"0123456789abcdef"'))
    native = BOARDS["native"]
    with run_emulator(native, build_from_library(native, tmp_path).image) as emulator:
        assert identify(emulator.url).model_hash == "0123456789abcdef"


@pytest.mark.parametrize(
    ("name", "declaration", "message"),
    [
        ("microbit", "const uint8_t big[300000] = {1};", r"30\d,\d+ bytes of flash.* 262,144"),
        ("microbit", "uint8_t big[20000];", r"22,\d+ bytes of RAM.* 16,384"),
        ("uno", "uint8_t big[1700];", r"2,\d+ bytes of RAM with its stack.* 2,048"),
        (
            "uno",
            "const uint8_t big[32700] __attribute__((progmem)) = {1};",
            r"3\d,\d+ bytes of flash.* 32,256",
        ),
    ],
)
def test_what_does_not_fit_is_refused_with_both_sizes(tmp_path, name, declaration, message):
    with pytest.raises(BeatforestError, match=message):
        build_app(name, tmp_path, declaration)


def test_a_compiler_error_is_quoted_in_one_line(tmp_path):
    with pytest.raises(BeatforestError, match=r"app\.c:3.*big.*build\.log$"):
        build_app("native", tmp_path, "")


def test_a_back_end_that_cannot_serve_is_refused_before_compiling():
    with pytest.raises(BeatforestError, match="m2cgen cannot serve uno"):
        build_firmware(BOARDS["uno"], load_model(), "m2cgen", lambda *_: pytest.fail("it compiled"))


def test_a_missing_compiler_is_named(run_cli, tmp_path):
    result = run_cli("build", "--board", "hifive1", env={"PATH": tmp_path})
    assert result.returncode == 2
    assert result.stderr.startswith("error: building for hifive1 needs riscv64-unknown-elf-gcc.")


def test_the_command_saves_the_image_and_leaves_the_package_alone(run_cli, tmp_path):
    def package_files():
        return {path for path in PROJECT_DIR.rglob("*") if "__pycache__" not in path.parts}

    before = package_files()
    result = run_cli("build", "-o", "ecg.bin", "--json", cwd=tmp_path)
    assert json.loads(result.stdout)["flash_bytes"] == (tmp_path / "ecg.bin").stat().st_size
    assert package_files() == before


def test_plain_platformio_builds_and_uploads_in_the_firmware_folder(tmp_path):
    project = shutil.copytree(PROJECT_DIR, tmp_path / "firmware", ignore=lambda *_: [".pio"])
    drive = tmp_path / "MICROBIT 1"
    drive.mkdir()
    (drive / "DETAILS.TXT").write_text("Unique ID: 9900000031324e45\n")

    result = run_platformio(project, ["-t", "upload", "--upload-port", os.fspath(drive)])
    assert result.returncode == 0, result.stdout
    with run_emulator(MICROBIT, drive / "firmware.hex") as emulator:
        assert identify(emulator.url).model_hash == load_model().hash


def test_every_environment_names_a_port_that_exists():
    config = ProjectConfig(os.fspath(PROJECT_DIR / "platformio.ini"))
    assert {*BOARDS, "esp32", "pico", "nano33ble", "nano33iot"} <= set(config.envs())
    for name in config.envs():
        filters = " ".join(config.get(f"env:{name}", "build_src_filter")).split()
        ports = [entry.strip("+<>") for entry in filters if "ports/" in entry]
        assert ports, name
        assert [port for port in ports if not (PROJECT_DIR / port).exists()] == []
