"""Builds the bridge in simavr_bridge.c, and gives the command line that runs an Arduino on it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...codegen.native_build import CompileError, build_program
from ...host.errors import BeatforestError
from ...host.storage import cache_dir
from ..boards import Board

_BRIDGE = Path(__file__).with_name("simavr_bridge.c")
_PREFIXES = ("/usr", "/usr/local", "/opt/homebrew")


@dataclass(frozen=True)
class AnalogInput:
    """What the front end does, one entry for each conversion. After the last, the lead is off."""

    counts: NDArray[np.integer]  # 0 to 4095 over the ADC's range; an AVR reads the top 10 bits
    lead_off: NDArray[np.bool_]


def simavr_command(
    board: Board,
    flash: bytes,
    scratch_dir: Path,
    real_time: bool,
    analog: AnalogInput | None,
    trace: Path | None,
    pin_log: Path | None,
) -> list[str]:
    flash_file = scratch_dir / "flash.bin"
    flash_file.write_bytes(flash)
    command = [str(_build_bridge())]
    if real_time:
        command.append("-r")
    if analog:
        analog_file = scratch_dir / "analog.bin"
        pairs = np.column_stack([np.clip(analog.counts, 0, 4095) // 4, analog.lead_off])
        analog_file.write_bytes(pairs.astype(np.uint16).tobytes())
        command += ["-a", str(analog_file)]
    if trace:
        command += ["-t", str(trace)]
    if pin_log:
        command += ["-p", str(pin_log)]
    return [*command, board.mcu, str(flash_file)]


def find_simavr() -> Path | None:
    """The prefix under which libsimavr and its headers are installed."""
    prefixes = map(Path, _PREFIXES)
    return next((path for path in prefixes if (path / "include/simavr/sim_avr.h").is_file()), None)


def _build_bridge() -> Path:
    prefix = find_simavr()
    flags = ["-O2", "-isystem", f"{prefix}/include/simavr", f"-L{prefix}/lib"]
    sources = {_BRIDGE.name: _BRIDGE.read_text(encoding="utf-8")}
    try:
        return build_program(sources, flags, cache_dir() / "simavr", libraries=["-lsimavr"])
    except CompileError as error:
        raise BeatforestError(
            "the bridge to simavr does not compile. Install the development files of simavr 1.6 "
            "or later."
        ) from error
