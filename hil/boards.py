"""The table of boards: one row says how each is built, emulated, recognised and flashed."""

from dataclasses import dataclass
from typing import Literal

from ..host.errors import BeatforestError

BAUD = 115200

Target = Literal["qemu", "simavr", "native"]


@dataclass(frozen=True)
class UsbIdentity:
    """How one revision of a board shows on USB."""

    revision: str
    vendor_id: int
    product_id: int
    serial_prefixes: tuple[str, ...] = ()  # where revisions share their ids; empty matches any
    runs_image: bool = True


@dataclass(frozen=True)
class Board:
    name: str  # also its PlatformIO environment, and what its firmware reports
    revision: str  # the hardware that the image is for
    flash_bytes: int  # left for the image beside any bootloader; 0 if there is no limit
    ram_bytes: int
    compiler: str
    target: Target  # what emulates it
    image_name: str = "firmware.hex"
    qemu: tuple[str, ...] = ()  # the program and its machine
    qemu_serial_index: int = 0
    usb: tuple[UsbIdentity, ...] = ()  # the first that matches counts
    upload_methods: tuple[str, ...] = ()  # in order of preference
    has_adc: bool = False


_ROWS = (
    Board(
        name="microbit",
        revision="BBC micro:bit V1",
        flash_bytes=256 * 1024,
        ram_bytes=16 * 1024,
        compiler="arm-none-eabi-gcc",
        target="qemu",
        qemu=("qemu-system-arm", "-machine", "microbit"),
        usb=(
            UsbIdentity("BBC micro:bit V1", 0x0D28, 0x0204, ("9900", "9901")),
            UsbIdentity(
                "BBC micro:bit V2", 0x0D28, 0x0204, ("9903", "9904", "9905", "9906"), False
            ),
        ),
        upload_methods=("drive", "openocd", "gdb"),
        has_adc=True,
    ),
    Board(
        name="nucleo_f401re",
        revision="ST Nucleo-F401RE",
        flash_bytes=512 * 1024,
        ram_bytes=96 * 1024,
        compiler="arm-none-eabi-gcc",
        target="qemu",
        qemu=("qemu-system-arm", "-machine", "netduinoplus2"),
        qemu_serial_index=1,
        usb=(
            UsbIdentity("ST Nucleo", 0x0483, 0x374B),
            UsbIdentity("ST Nucleo", 0x0483, 0x3752),
        ),
        upload_methods=("drive", "openocd", "gdb"),
        has_adc=True,
    ),
    Board(
        name="hifive1",
        revision="SiFive HiFive1 Rev A",
        flash_bytes=12 * 1024 * 1024,
        ram_bytes=16 * 1024,
        compiler="riscv64-unknown-elf-gcc",
        target="qemu",
        qemu=("qemu-system-riscv32", "-machine", "sifive_e"),
        usb=(
            UsbIdentity("SiFive HiFive1 Rev A", 0x0403, 0x6010),
            UsbIdentity("SiFive HiFive1 Rev B", 0x1366, 0x1051, runs_image=False),
        ),
        upload_methods=("openocd", "gdb"),
    ),
    Board(
        name="uno",
        revision="Arduino Uno R3",
        flash_bytes=32 * 1024 - 512,
        ram_bytes=2 * 1024,
        compiler="avr-gcc",
        target="simavr",
        usb=(
            UsbIdentity("Arduino Uno R3", 0x2341, 0x0043),
            UsbIdentity("Arduino Uno R3", 0x2341, 0x0001),
        ),
        upload_methods=("avrdude",),
        has_adc=True,
    ),
    Board(
        name="native",
        revision="this computer",
        flash_bytes=0,
        ram_bytes=0,
        compiler="cc",
        target="native",
        image_name="program",
    ),
)

BOARDS = {board.name: board for board in _ROWS}


def get_board(name: str) -> Board:
    if name not in BOARDS:
        raise BeatforestError(f"there is no board {name!r}. Choose one of: {', '.join(BOARDS)}.")
    return BOARDS[name]
