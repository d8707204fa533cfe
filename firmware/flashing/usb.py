"""Recognises boards by their USB ids. No port is opened."""

import os
from dataclasses import dataclass

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from .boards import BOARDS, Board
from .errors import UploadError


@dataclass(frozen=True)
class FoundPort:
    device: str
    board_name: str
    revision: str
    serial_number: str
    runs_image: bool  # false for a revision with another chip or another way to boot


def recognised_ports() -> list[FoundPort]:
    """The serial port of every known board that is plugged in, other revisions included."""
    by_plug = {}
    for info in sorted(list_ports.comports()):
        if found := _recognise(info):
            # A two-channel FTDI chip shows two ports at one plug, and the second is the UART.
            by_plug[(info.location or info.device).partition(":")[0]] = found
    return list(by_plug.values())


def identify_port(board: Board, port: str | None) -> FoundPort | None:
    """The named port if its ids are known; with no name, the only such board that is plugged in.

    Raises UploadError if that is another board or revision, or if there are several.
    """
    if port is None:
        candidates = [found for found in recognised_ports() if found.board_name == board.name]
    else:
        path = os.path.realpath(port)
        candidates = [f for f in recognised_ports() if os.path.realpath(f.device) == path]
    suitable = [f for f in candidates if f.board_name == board.name and f.runs_image]
    if len(suitable) > 1:
        devices = ", ".join(found.device for found in suitable)
        raise UploadError(f"several {board.name} boards are plugged in: {devices}. Name one port.")
    if candidates and not suitable:
        raise UploadError(
            f"{candidates[0].device} is the port of a {candidates[0].revision}, which cannot run "
            f"an image for the {board.revision}. Use that board, or its emulator."
        )
    return suitable[0] if suitable else None


def _recognise(info: ListPortInfo) -> FoundPort | None:
    if info.vid is None or info.pid is None:
        return None
    serial_number = info.serial_number or ""
    for board in BOARDS.values():
        for usb in board.usb:
            has_prefix = serial_number.startswith(usb.serial_prefixes or "")
            if has_prefix and f"{info.vid:04x}:{info.pid:04x}" in usb.ids:
                return FoundPort(
                    info.device, board.name, usb.revision, serial_number, usb.runs_image
                )
    return None
