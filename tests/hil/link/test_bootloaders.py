"""avrdude against the Arduinos' own bootloaders, which simavr runs at their true pace."""

import subprocess

import pytest

from beatforest.firmware.flashing.arduino_core import find_arduino_core
from beatforest.hil import build_firmware, flash_board
from beatforest.hil.emulators import run_emulator


def bootloader(name):
    return find_arduino_core() / "bootloaders" / name


def test_a_nano_is_flashed_through_optiboot(usable_board, model, tmp_path):
    """Debian's image of it is too large for its place. Without the blinking LED, it fits."""
    nano = usable_board("nano")
    build_firmware(nano, model)
    flags = "-Os -mmcu=atmega328p -DF_CPU=16000000L -DBAUD_RATE=115200 -DLED_START_FLASHES=0"
    flags += " -nostartfiles -nostdlib"
    link = "-Wl,--section-start=.text=0x7e00,--section-start=.version=0x7ffe,--relax"
    source, image = bootloader("optiboot/optiboot.c"), tmp_path / "optiboot.elf"
    subprocess.run(["avr-gcc", *flags.split(), link, source, "-o", image], check=True)
    with run_emulator(nano, image, real_time=True) as emulator:
        assert flash_board(nano, model, port=emulator.url).identity.board == "nano"


def test_a_nano_with_the_old_bootloader_is_found_at_its_own_rate(usable_board, model):
    termios = pytest.importorskip("termios")
    from .fault_injector import faulty_cable

    def note(step, *_):
        steps.append(step)
        if step.startswith("Asking"):
            cable.set_board_speed(termios.B115200)

    nano, steps = usable_board("nano"), []
    build_firmware(nano, model)
    image = bootloader("atmega/ATmegaBOOT_168_atmega328.hex")
    with (
        run_emulator(nano, image, real_time=True) as emulator,
        faulty_cable(emulator.url, board_speed=termios.B57600, babbles=True) as cable,
    ):
        assert flash_board(nano, model, progress=note, port=cable.port).verified
    assert steps[:2] == [f"Uploading to nano at {baud} baud" for baud in (115200, 57600)]


def test_a_mega_is_flashed_through_its_bootloader(usable_board, model):
    mega = usable_board("mega2560")
    build_firmware(mega, model)
    image = bootloader("stk500v2/stk500boot_v2_mega2560.hex")
    with run_emulator(mega, image, real_time=True) as emulator:
        assert flash_board(mega, model, port=emulator.url).identity.board == "mega2560"
