"""The boards by name. Each is described by one file in firmware/platform/boards/."""

from ..firmware.flashing.boards import BOARDS, Board
from ..host.errors import BeatforestError

__all__ = ["BAUD", "BOARDS", "EMULATED_BOARDS", "Board", "get_board"]

BAUD = 115200  # PORT_BAUD in firmware/ports/port.h
EMULATED_BOARDS = {name: board for name, board in BOARDS.items() if board.target}


def get_board(name: Board | str) -> Board:
    if isinstance(name, Board):
        return name
    if name not in BOARDS:
        raise BeatforestError(f"there is no board {name!r}. Choose one of: {', '.join(BOARDS)}.")
    return BOARDS[name]
