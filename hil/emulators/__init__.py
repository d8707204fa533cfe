"""Runs an image in its board's emulator, with the serial line on a loopback port."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...firmware.flashing.boards import Target
from ...host.errors import BeatforestError
from ..boards import EMULATED_BOARDS, Board
from ..building.images import read_flash
from .process import serve
from .qemu import qemu_command
from .simavr import AnalogInput, find_simavr, simavr_command

__all__ = [
    "AnalogInput",
    "Emulator",
    "check_has_emulator",
    "missing_emulator_tools",
    "run_emulator",
]


@dataclass(frozen=True)
class Emulator:
    url: str  # for pyserial
    target: Target


def check_has_emulator(board: Board) -> Target:
    if board.target is None:
        raise BeatforestError(
            f"{board.name} has no emulator. Flash a real one and test that with hil --port, or "
            f"choose one of: {', '.join(EMULATED_BOARDS)}."
        )
    return board.target


def missing_emulator_tools(board: Board) -> list[str]:
    if board.target == "qemu" and shutil.which(board.qemu[0]) is None:
        return [board.qemu[0]]
    if board.target == "simavr" and find_simavr() is None:
        return ["libsimavr"]
    return []


@contextmanager
def run_emulator(
    board: Board,
    image: Path | None,
    *,
    qemu_options: Sequence[str] = (),
    real_time: bool = False,
    analog: AnalogInput | None = None,
    trace: Path | None = None,
    pin_log: Path | None = None,
) -> Iterator[Emulator]:
    """Run the image until the block ends, or this process does. With no image, flash is empty.

    The last four are for simavr. `real_time` keeps it to the wall clock, and `analog` feeds its
    ADC. simavr_bridge.c says what `trace` and `pin_log` get.
    """
    target = check_has_emulator(board)
    if missing := missing_emulator_tools(board):
        raise BeatforestError(
            f"emulating {board.name} needs {missing[0]}. Run beatforest doctor to see how to "
            "install it, or use --board native."
        )
    if board.target != "simavr" and (real_time or analog or trace or pin_log):
        raise BeatforestError(f"the emulator of {board.name} has no ADC or clock. Use --board uno.")
    with tempfile.TemporaryDirectory(prefix="beatforest-") as folder:
        scratch_dir = Path(folder)
        if board.target == "native":
            command = [_native_program(image)]
        else:
            flash = read_flash(board, image) if image else b""
            if board.target == "qemu":
                command = qemu_command(board, flash, scratch_dir, qemu_options)
            else:
                command = simavr_command(
                    board, flash, scratch_dir, real_time, analog, trace, pin_log
                )
        with serve(command, scratch_dir) as url:
            yield Emulator(url, target)


def _native_program(image: Path | None) -> str:
    if image is None or not image.is_file() or not os.access(image, os.X_OK):
        raise BeatforestError(
            f"{image} is not a program for this computer. Choose its board with --board."
        )
    return str(image.absolute())
