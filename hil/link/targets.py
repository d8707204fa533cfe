"""Chooses what a run talks to: the named port, a board that is plugged in, or an emulator."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model
from ...host.progress import Progress, silent
from ..boards import BAUD, BOARDS, Board
from ..building.build import build_firmware, missing_build_tools
from ..emulators import check_has_emulator, missing_emulator_tools, run_emulator
from .discovery import choose_port, find_ports


@dataclass(frozen=True)
class Target:
    url: str  # a serial port or a pyserial URL
    kind: str = "serial"  # or "qemu", "simavr", "native"
    baud: int = BAUD
    is_fallback: bool = False  # a board was looked for, and none was found


@contextmanager
def open_target(
    board: Board,
    model: Model,
    *,
    port: str | None = None,
    emulator: bool = False,
    image: Path | None = None,
    backend: str = "packed",
    progress: Progress = silent,
    baud: int = BAUD,
    rhythm_model: Model | None = None,
    events: EventSettings | None = None,
) -> Iterator[Target]:
    """An emulator runs `image`, or else firmware built for `model`. No board is ever flashed."""
    if port is not None and emulator:
        raise BeatforestError("--port and --emulator name two targets. Give one of them.")
    if port is not None and image:
        raise BeatforestError(
            "--firmware runs an image in the emulator. To test it on a board, upload it with your "
            "own tools and give only --port."
        )
    if image and not image.is_file():
        raise BeatforestError(f"there is no image {image}. Give an .elf, .hex or .bin file.")

    looks_for_board = port is None and not emulator and not image and bool(board.usb)
    if looks_for_board:
        port = choose_port(board)
    if port is not None:
        yield Target(port, baud=baud)
        return
    if looks_for_board and not board.target:
        raise BeatforestError(
            f"no {board.revision} was found on USB, and it has no emulator. Plug it in, or name "
            "its port with --port."
        )
    check_has_emulator(board)
    image = (
        image
        or build_firmware(
            board, model, backend, progress, rhythm_model=rhythm_model, events=events
        ).image
    )
    with run_emulator(board, image) as running:
        yield Target(running.url, running.target, is_fallback=looks_for_board)


def find_live_port(board: Board | None) -> str:
    """The port of the one board that is plugged in: of that kind, or of any kind with an ADC."""
    if board:
        ports = [found.device for found in find_ports(board)]
    else:  # a USB chip that any device may have is not opened on a guess
        kinds = [kind for kind in BOARDS.values() if kind.has_adc]
        ports = [found.device for kind in kinds for found in find_ports(kind) if found.is_certain]
    if not ports:
        raise BeatforestError(
            "no board was found on USB. Plug one in, name it with --board or --port, or play a "
            "recording through an emulator with --replay synthetic"
        )
    if len(ports) > 1:
        raise BeatforestError(f"found boards on {', '.join(ports)}. Choose one with --port.")
    return ports[0]


def board_for_replay() -> Board:
    """The micro:bit where it can be built and emulated, else `native`."""
    microbit = BOARDS["microbit"]
    is_missing_tools = missing_build_tools(microbit) or missing_emulator_tools(microbit)
    return BOARDS["native"] if is_missing_tools else microbit
