"""Recognises boards by their USB ids. No port is opened."""

import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from .boards import BOARDS, Board
from .errors import UploadError

_WINDOWS_PORT = re.compile(r"(?:\\\\\.\\)?(COM\d+):?", re.IGNORECASE)
_TWO_CHANNEL_FTDI = (0x0403, 0x6010)


@dataclass(frozen=True)
class FoundPort:
    device: str
    board_name: str
    revision: str
    serial_number: str
    runs_image: bool  # false for a revision with another chip or another way to boot
    is_certain: bool  # false if other devices have the same ids


def recognised_ports() -> list[FoundPort]:
    """Each known board that a serial port may belong to, other revisions included."""
    by_plug = defaultdict(list)
    for info in sorted(list_ports.comports()):
        if info.vid is not None and info.pid is not None:
            by_plug[_plug(info)].append(info)
    found: list[FoundPort] = []
    for ports in by_plug.values():
        ports.sort(key=lambda info: (info.location or "", info.serial_number or ""))
        # A two-channel FTDI chip shows two ports at one plug, and the second is the UART.
        for info in ports[1::2] or ports:
            found += _recognise(info)
    return found


def as_path(port: str | None) -> Path | None:
    """The file or folder that a port names. Windows may call COM3 a file, but it is only a name."""
    if port and not _WINDOWS_PORT.fullmatch(port) and os.path.exists(port):  # noqa: PTH110
        return Path(port).absolute()
    return None


def as_folder(port: str | None) -> Path | None:
    path = as_path(port)
    return path if path and path.is_dir() else None


def identify_port(board: Board, port: str | None) -> FoundPort | None:
    """The named port if its ids are known; with no name, the only such board that is plugged in.

    Raises UploadError if that is another board or revision, or if there are several.
    """
    if port is None:
        candidates = [found for found in recognised_ports() if found.board_name == board.name]
    else:
        candidates = [f for f in recognised_ports() if _real_name(f.device) == _real_name(port)]
    suitable = [f for f in candidates if f.board_name == board.name and f.runs_image]
    if len(suitable) > 1:
        devices = ", ".join(found.device for found in suitable)
        raise UploadError(f"several {board.name} boards are plugged in: {devices}. Name one port.")
    if not suitable and (other := next((f for f in candidates if f.is_certain), None)):
        raise UploadError(
            f"{other.device} is the port of a {other.revision}, which cannot run "
            f"an image for the {board.revision}. Use that board, or its emulator."
        )
    return suitable[0] if suitable else None


def _real_name(port: str) -> str:
    windows_port = _WINDOWS_PORT.fullmatch(port)
    return windows_port[1].upper() if windows_port else os.path.realpath(port)


def _hides_its_plug(info: ListPortInfo) -> bool:
    """FTDI's driver for Windows gives no location, but ends each channel's number in A or B."""
    return (info.vid, info.pid) == _TWO_CHANNEL_FTDI and not info.location


def _plug(info: ListPortInfo) -> str:
    if _hides_its_plug(info):
        return f"FTDI {_serial_number(info)}"
    return info.location.partition(":")[0] if info.location else info.device


def _serial_number(info: ListPortInfo) -> str:
    number = info.serial_number or ""
    if _hides_its_plug(info):  # for a chip without a number, Windows makes one up
        return number[:-1] if number.endswith(("A", "B")) else ""
    return number


def _recognise(info: ListPortInfo) -> Iterator[FoundPort]:
    serial_number = _serial_number(info)
    for board in BOARDS.values():
        for usb in board.usb:
            has_prefix = serial_number.startswith(usb.serial_prefixes or "")
            if has_prefix and f"{info.vid:04x}:{info.pid:04x}" in usb.ids:
                yield FoundPort(
                    device=info.device,
                    board_name=board.name,
                    revision=usb.revision,
                    serial_number=serial_number,
                    runs_image=usb.runs_image,
                    is_certain=not usb.is_shared,
                )
