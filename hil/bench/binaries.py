"""What the toolchain knows of a build: its size, and which source each address came from."""

import re
import subprocess
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from ...codegen.native_build import why_it_failed
from ...firmware import PROJECT_DIR
from ...host.errors import BeatforestError
from ..boards import Board

HELPERS = "compiler helpers"
_BARE_METAL_DIR = PROJECT_DIR / "ports" / "bare_metal"
_FLASH_SECTION = re.compile(r"^ \.(?:text|s?rodata|progmem)\S*\s+0x\w+ +0x(\w+) (\w+)\.o$", re.M)
_SHARED_CODE = (HELPERS, "features", "history", "integers")  # where inlined, its user pays for it


@dataclass(frozen=True)
class Origin:
    stage: str  # the library's file, without bf_ and the suffix
    function: str


@dataclass(frozen=True)
class Footprint:
    flash_bytes: int
    static_ram_bytes: int
    flash_bytes_by_stage: dict[str, int]


def measure_footprint(
    board: Board, source_dir: Path, scratch_dir: Path, entry: str = "bf_push"
) -> Footprint:
    """Link bf_init, the entry and any bf_rhythm_assess and bf_events alone, and size the result."""
    sources = sorted(source_dir.absolute().glob("*.c"))
    flags = [*board.machine_flags, "-std=c99", "-Os", "-ffunction-sections", "-fdata-sections"]
    if board.target == "simavr":
        flags.append("-nostartfiles")
    else:  # as in the firmware, there is no C library
        flags += ["-ffreestanding", "-nostdlib", f"-I{_BARE_METAL_DIR}"]
        sources.append(_BARE_METAL_DIR / "string.c")
    _run_tool(board, "gcc", *flags, "-c", *sources, cwd=scratch_dir)
    objects = [f"{source.stem}.o" for source in sources]
    link = f"-Wl,--gc-sections,--entry={entry},--undefined=bf_init,--print-map"
    if (source_dir / "beatforest_rhythm.h").is_file():
        link += ",--undefined=bf_rhythm_assess"
    if (source_dir / "beatforest_events.h").is_file():
        link += ",--undefined=bf_events"
    layout = _run_tool(board, "gcc", *flags, link, *objects, "-lgcc", "-oalone", cwd=scratch_dir)
    sizes = _run_tool(board, "size", scratch_dir / "alone")
    text, data, bss = map(int, sizes.splitlines()[1].split()[:3])

    by_stage: Counter[str] = Counter()
    for size, stem in _FLASH_SECTION.findall(layout.partition("memory map")[2]):
        by_stage[_stage(f"{stem}.c", source_dir)] += int(size, 16)
    by_stage[HELPERS] += text + data - by_stage.total()  # libgcc, and padding
    return Footprint(text + data, data + bss, dict(+by_stage))


def function_addresses(board: Board, elf: Path, name: str) -> range:
    symbols = _run_tool(board, "nm", "--print-size", elf)
    ((start, size),) = re.findall(rf"^(\w+) (\w+) [Tt] {name}\b", symbols, re.MULTILINE)
    return range(int(start, 16), int(start, 16) + int(size, 16))


def find_origins(
    board: Board, elf: Path, addresses: Iterable[int], source_dir: Path
) -> dict[int, Origin]:
    """Inlined code counts towards the innermost stage that it belongs to."""
    request = "".join(f"{address:#x}\n" for address in addresses)
    answer = _run_tool(board, "addr2line", "-afi", "-e", elf, stdin=request)
    origins = {}
    for entry in re.split(r"^0x", answer, flags=re.MULTILINE)[1:]:
        address, *lines = entry.splitlines()
        frames = [
            Origin(_stage(place.rpartition(":")[0], source_dir), function)
            for function, place in zip(lines[::2], lines[1::2], strict=True)
        ]
        stages = (frame for frame in frames if frame.stage not in _SHARED_CODE)
        origins[int(address, 16)] = next(stages, frames[-1])
    return origins


def _stage(path: str, source_dir: Path) -> str:
    name = PureWindowsPath(path).name  # which knows both kinds of slash
    if not name or not (source_dir / name).is_file():
        return HELPERS
    stem = Path(name).stem.removeprefix("bf_")
    return stem.replace("model_forest", "forest")


def _run_tool(
    board: Board, tool: str, *arguments: str | Path, stdin: str = "", cwd: Path | None = None
) -> str:
    command = [board.compiler.removesuffix("gcc") + tool, *arguments]
    remedy = f"Install {board.compiler} again, with its binutils."
    try:
        result = subprocess.run(
            command, cwd=cwd, input=stdin, capture_output=True, text=True, errors="replace"
        )
    except OSError as error:
        raise BeatforestError(f"cannot run {command[0]}: {error.strerror}. {remedy}") from error
    if result.returncode != 0:
        raise BeatforestError(f"{command[0]} failed: {why_it_failed(result)}. {remedy}")
    return result.stdout
