"""The command line that runs a board in QEMU, with its UART on standard input and output."""

from collections.abc import Sequence
from pathlib import Path

from intelhex import IntelHex

from ..boards import Board


def qemu_command(
    board: Board, flash: bytes, scratch_dir: Path, options: Sequence[str]
) -> list[str]:
    command = [*board.qemu, "-nodefaults", "-display", "none"]
    # The multiplexer adds a 32-byte buffer, without which QEMU reads a byte or two at a time.
    # Its escape character is set to a value that no byte has.
    command += ["-chardev", "stdio,id=uart,signal=off,mux=on", "-echr", "256"]
    command += ["-serial", "chardev:uart"]
    if flash:
        # As hex, since QEMU takes no raw file that is larger than the machine's RAM.
        records, path = IntelHex(), scratch_dir / "flash.hex"
        records.puts(board.flash_start, flash)
        records.write_hex_file(str(path))
        command += ["-device", f"loader,file={str(path).replace(',', ',,')}"]
    return [*command, *options]
