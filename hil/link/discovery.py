"""Finds boards by their USB ids, without opening any port."""

from ...firmware.flashing.usb import FoundPort, recognised_ports
from ...host.errors import BeatforestError
from ..boards import Board


def find_ports(board: Board) -> list[FoundPort]:
    """The boards of this kind that are plugged in and can run its image."""
    return [
        found for found in recognised_ports() if found.board_name == board.name and found.runs_image
    ]


def choose_port(board: Board) -> str | None:
    """The port of the one such board, or None if there is none. Several are an error."""
    devices = [found.device for found in find_ports(board)]
    if len(devices) > 1:
        raise BeatforestError(
            f"several {board.name} boards are plugged in: {', '.join(devices)}. "
            "Choose one with --port."
        )
    return devices[0] if devices else None
