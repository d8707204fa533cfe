"""The command line that runs a board in QEMU, with its UART on standard input and output."""

from collections.abc import Sequence
from pathlib import Path

from ..boards import Board


def qemu_command(board: Board, flash_file: Path | None, options: Sequence[str]) -> list[str]:
    command = [*board.qemu, "-nodefaults", "-display", "none"]
    # The multiplexer adds a 32-byte buffer, without which QEMU reads a byte or two at a time.
    # Its escape character is set to a value that no byte has.
    command += ["-chardev", "stdio,id=uart,signal=off,mux=on", "-echr", "256"]
    command += ["-serial", "chardev:uart"]
    if flash_file:
        file = str(flash_file).replace(",", ",,")
        command += ["-device", f"loader,file={file},addr={board.flash_start:#x},force-raw=on"]
    return [*command, *options]
