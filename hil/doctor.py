"""What this computer has for building, emulating and flashing, and how to get the rest."""

import os
import shutil
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from serial.tools import list_ports

from ..firmware.flashing.arduino_core import find_arduino_core
from ..firmware.flashing.drive import mounted_drives
from ..firmware.flashing.upload import TOOLS, find_tool
from ..firmware.flashing.usb import FoundPort, recognised_ports
from ..firmware.flashing.zig import INSTALL_ZIG
from ..host.data.physionet import DS1, DS2, SVDB, records_at_hand
from ..host.storage import cache_dir
from .boards import BOARDS, EMULATED_BOARDS
from .building.build import find_compiler
from .emulators.simavr import find_simavr

_DEBIAN_PACKAGES = {
    "cc": "gcc",
    "arm-none-eabi-gcc": "gcc-arm-none-eabi",
    "riscv64-unknown-elf-gcc": "gcc-riscv64-unknown-elf",
    "avr-gcc": "gcc-avr avr-libc",
    "Arduino AVR core": "arduino-core-avr",
    "qemu-system-arm": "qemu-system-arm",
    "qemu-system-riscv32": "qemu-system-misc",
    "libsimavr": "libsimavr-dev libelf-dev",
    "avrdude": "avrdude",
    "openocd": "openocd",
    "gdb": "gdb-multiarch",
}


@dataclass(frozen=True)
class Check:
    group: str
    name: str
    ok: bool
    detail: str  # what was found, or what is wrong
    remedy: str = ""


@dataclass(frozen=True)
class Examination:
    checks: tuple[Check, ...]

    def as_dict(self) -> dict[str, object]:
        """What `beatforest doctor --json` prints."""
        checks = [asdict(check) for check in self.checks]
        return {"ok": all(check.ok for check in self.checks), "checks": checks}


def examine(data_dir: Path | None = None) -> Examination:
    """Look, but run nothing, download nothing and open no port."""
    return Examination((*_python_tools(), *_system_tools(), *_data(data_dir), _cache(), *_ports()))


def _python_tools() -> Iterator[Check]:
    for name in ("platformio", "scons"):
        try:
            yield Check("Compilers", name, True, version(name))
        except PackageNotFoundError:
            yield Check("Compilers", name, False, "needed for all boards", f"pip install {name}")


def _system_tools() -> Iterator[Check]:
    users: dict[tuple[str, str, str | Path | None], list[str]] = defaultdict(list)
    for board in EMULATED_BOARDS.values():
        users["Compilers", board.compiler, find_compiler(board)].append(board.name)
        if board.target == "qemu":
            users["Emulators", board.qemu[0], shutil.which(board.qemu[0])].append(board.name)
        if board.target == "simavr":
            users["Compilers", "Arduino AVR core", find_arduino_core()].append(board.name)
            users["Emulators", "libsimavr", find_simavr()].append(board.name)
        for method in filter(TOOLS.__contains__, board.upload_methods):
            users["Upload tools", method, find_tool(method)].append(board.name)
    for (group, name, place), boards in sorted(users.items(), key=lambda item: item[0][:2]):
        if place:
            yield Check(group, name, True, str(place))
        else:
            remedy = _how_to_install(group, name)
            yield Check(group, name, False, f"used for {', '.join(boards)}", remedy)


def _how_to_install(group: str, name: str) -> str:
    if name == BOARDS["native"].compiler and sys.platform != "linux":
        return f"Install gcc or clang, or run: {INSTALL_ZIG}"
    if sys.platform == "linux" and name in _DEBIAN_PACKAGES:
        return f"On Debian or Ubuntu: sudo apt-get install {_DEBIAN_PACKAGES[name]}"
    if group == "Emulators":
        return f"Install {name}."
    return f"Install {name}, or give --stock to build and flash, and PlatformIO downloads its own."


def _data(data_dir: Path | None) -> Iterator[Check]:
    remedy = "It is downloaded on first use. To use a copy, give --data or set BEATFOREST_DATA."
    for database, records in (("mitdb", DS1 + DS2), ("svdb", SVDB)):
        count = len(records_at_hand(database, records, data_dir))
        is_whole = count == len(records)
        detail = f"{count} of {len(records)} records"
        yield Check("Data", database, is_whole, detail, "" if is_whole else remedy)


def _cache() -> Check:
    folder = cache_dir()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        remedy = "Set BEATFOREST_CACHE to a folder that you can write to."
        return Check("Data", "cache", False, f"{folder}: {error.strerror}", remedy)
    return Check("Data", "cache", True, str(folder))


def _ports() -> Iterator[Check]:
    recognised = recognised_ports()
    ports = [info for info in sorted(list_ports.comports()) if info.vid is not None]
    for info in ports:
        yield _port(
            info.device, info.description, [f for f in recognised if f.device == info.device]
        )
    for drive in mounted_drives():
        boards = [b.revision for b in BOARDS.values() if drive.probe_id.startswith(b.drive_ids)]
        owner = boards[0] if boards else f"another board (id {drive.probe_id[:4]})"
        yield Check("Ports", str(drive.folder), True, f"the drive of {owner}")
    if not ports:
        yield Check("Ports", "USB", True, "no serial port, so hil will use an emulator")


def _port(device: str, description: str, matches: list[FoundPort]) -> Check:
    if os.name == "posix" and not os.access(device, os.R_OK | os.W_OK):
        remedy = "Join its group and log in again; on Debian: sudo usermod -aG dialout $USER"
        return Check("Ports", device, False, "no permission to open it", remedy)
    if not matches:
        return Check("Ports", device, True, f"{description}; used only if named with --port")
    found = matches[0]
    if not found.is_certain:
        boards = " or ".join(f"--board {match.board_name}" for match in matches)
        return Check("Ports", device, True, f"{description}; used only with --port, {boards}")
    if not found.runs_image:
        remedy = f"Use a {BOARDS[found.board_name].revision}."
        return Check("Ports", device, False, f"{found.revision} is not supported", remedy)
    return Check("Ports", device, True, f"{found.revision}: --board {found.board_name}")
