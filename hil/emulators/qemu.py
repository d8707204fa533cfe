"""The command line that runs a board in QEMU, with its UART joined to the supervisor."""

import sys
from collections.abc import Sequence
from pathlib import Path

from intelhex import IntelHex

from ..boards import Board
from .supervisor import OWN_PORT

# On Windows, QEMU's standard input drops each 0x0D, and all that the UART cannot take at once.
USES_SOCKET = sys.platform == "win32"

# QEMU stops reading for a UART that is not yet receiving, and looks again only when something wakes
# its main loop. A filter on a network port that leads nowhere is a timer that any machine can have.
_WAKE_TEN_TIMES_A_SECOND = (
    *("-netdev", "hubport,id=nowhere,hubid=0"),
    *("-object", "filter-buffer,id=timer,netdev=nowhere,interval=100000"),
)


def qemu_command(
    board: Board, flash: bytes, scratch_dir: Path, options: Sequence[str]
) -> list[str]:
    command = [*board.qemu, "-nodefaults", "-display", "none"]
    # The multiplexer adds a 32-byte buffer, without which QEMU reads a byte or two at a time.
    # Its escape character is set to a value that no byte has.
    line = (
        f"socket,host=127.0.0.1,port={OWN_PORT},nodelay=on" if USES_SOCKET else "stdio,signal=off"
    )
    command += ["-chardev", f"{line},id=uart,mux=on", "-echr", "256"]
    command += ["-serial", "chardev:uart"]
    command += _WAKE_TEN_TIMES_A_SECOND
    if flash:
        # As hex, since QEMU takes no raw file that is larger than the machine's RAM.
        records, path = IntelHex(), scratch_dir / "flash.hex"
        records.puts(board.flash_start, flash)
        records.write_hex_file(str(path))
        command += ["-device", f"loader,file={str(path).replace(',', ',,')}"]
    return [*command, *options]
