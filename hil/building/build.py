"""Builds firmware with PlatformIO, in a copy of the project that is cached by its content."""

import hashlib
import os
import re
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

from ...codegen.library import library_files
from ...codegen.native_build import first_error
from ...codegen.sizes import AVR_MAX_TABLE_BYTES, check_backend_serves
from ...firmware import PROJECT_DIR
from ...firmware.flashing.arduino_core import find_arduino_core
from ...firmware.flashing.zig import find_zig
from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.model import Model
from ...host.progress import Progress, silent
from ...host.storage import cache_dir, replacing
from ..boards import Board, get_board
from ..models import ModelSource, load_models
from .images import measure_elf, tables_end
from .platformio import run_platformio
from .stock import could_not_download, reported_sizes, stock_variables, uses_stock

_PROJECT_FOLDERS = ("platform", "flashing", "ports")
_OVERFLOW = re.compile(r"region .(FLASH|RAM). overflowed by (\d+)")
_TOO_LARGE = re.compile(r"program size \((\d+) bytes\) is greater")
_BRANCH_OUT_OF_REACH = "relocation truncated to fit: R_AVR_7_PCREL"
_IMAGE_SUFFIXES = (".hex", ".bin", ".uf2", ".elf")
_AVR_POINTER_REACH = 1 << 16


@dataclass(frozen=True)
class Firmware:
    """A built image. Its files lie in the cache; `save_image` copies it out."""

    board: Board
    project_dir: Path  # a whole PlatformIO project
    image: Path
    environment: str  # in its platformio.ini
    elf: Path
    flash_bytes: int
    ram_bytes: int  # static data; the stack comes on top
    model: Model | None = None  # these three are unknown for a library that was read from disk
    rhythm_model: Model | None = None
    backend: str | None = None
    events: EventSettings | None = None

    @property
    def is_stock(self) -> bool:
        return self.environment == self.board.stock_environment

    @property
    def library_dir(self) -> Path:
        return self.project_dir / "library"

    @property
    def log(self) -> Path:
        return self.project_dir / "build.log"

    def as_dict(self) -> dict[str, object]:
        """What `beatforest build --json` prints."""
        return {
            "board": self.board.name,
            "revision": self.board.revision,
            "model": self.model.name if self.model else None,
            "model_hash": self.model.hash if self.model else None,
            "rhythm_hash": self.rhythm_model.hash if self.rhythm_model else None,
            "events_hash": self.events.hash if self.events else None,
            "backend": self.backend,
            "environment": self.environment,
            "flash_bytes": self.flash_bytes,
            "ram_bytes": self.ram_bytes,
            "image": str(self.image),
            "elf": str(self.elf),
            "library": str(self.library_dir),
        }

    def save_image(self, path: str | os.PathLike[str]) -> Path:
        """Copy the image out of the cache, in the format that the name's ending asks for."""
        path, source = Path(path), self.image
        if self.board.target != "native":
            *others, last = (end for end in _IMAGE_SUFFIXES if self.elf.with_suffix(end).exists())
            if path.suffix.lower() not in (*others, last):
                raise BeatforestError(
                    f"{path} names no format of this build. End it in {', '.join(others)} or "
                    f"{last}."
                )
            source = self.elf.with_suffix(path.suffix.lower())
        with replacing(path) as scratch:
            shutil.copy(source, scratch)
        return path


def find_compiler(board: Board) -> str | None:
    return shutil.which(board.compiler) or (find_zig() if board.target == "native" else None)


def missing_build_tools(board: Board) -> list[str]:
    """What the local platform lacks. A stock one brings its own."""
    missing = [] if find_compiler(board) else [board.compiler]
    if _is_avr(board) and find_arduino_core() is None:
        missing.append("the Arduino AVR core")
    return missing


def stack_reserve_bytes(board: Board, with_rhythm: bool = False) -> int:
    """The linker cannot know the stack. The tests hold each board's measured peak below this."""
    if _is_avr(board) and board.ram_bytes <= 2048:
        return 416 if with_rhythm else 320
    return 1024


def check_can_build(board: Board, model: Model, backend: str) -> None:
    """Refuse, before compiling, a back end or a forest that the board cannot take."""
    if board.flash_bytes:
        check_backend_serves(
            model,
            backend,
            board_name=board.name,
            flash_bytes=board.flash_bytes,
            has_double=not _is_avr(board),
            max_table_bytes=AVR_MAX_TABLE_BYTES if _is_avr(board) else None,
        )


def build_firmware(
    board: Board | str,
    model: ModelSource = "default",
    backend: str = "packed",
    progress: Progress = silent,
    *,
    rhythm_model: ModelSource | None = None,
    events: EventSettings | None = None,
    stock: bool = False,
) -> Firmware:
    """Build the serial application around a model. The same build is never made twice.

    Args:
        board: Its name, such as "microbit".
        model: The model for beats: a Model, a file or a shipped name.
        backend: The forest's code: "packed", "emlearn" or "m2cgen".
        progress: Called with a step's name, the units done and the units in all.
        rhythm_model: Adds rhythm, with this model; "rhythm" is the shipped one.
        events: Adds events, with these settings; `EventSettings()` is the default.
        stock: Build with PlatformIO's stock platform, which downloads its own compiler. Boards
            without an emulator, such as "esp32", always do.

    Raises:
        BeatforestError: A compiler is missing or fails, or the firmware does not fit the board.
    """
    board = get_board(board)
    model, rhythm_model = load_models(model, rhythm_model)
    for each in filter(None, (model, rhythm_model, events.model if events else None)):
        check_can_build(board, each, backend)
    texts = library_files(model, backend, with_hil=True, rhythm_model=rhythm_model, events=events)
    library = {f"library/{path}": text.encode() for path, text in texts.items()}
    firmware = _build(board, library | _read_folder(PROJECT_DIR / "app", "app"), progress, stock)
    return replace(firmware, model=model, rhythm_model=rhythm_model, backend=backend, events=events)


def build_from_library(
    board: Board, library_dir: Path, app_dir: Path | None = None, progress: Progress = silent
) -> Firmware:
    """Build an exported library as it is on disk, with the serial application or another one."""
    if not (library_dir / "src" / "beatforest.h").is_file():
        raise BeatforestError(f"{library_dir} holds no library. Write one with beatforest export.")
    app = _read_folder(app_dir or PROJECT_DIR / "app", "app")
    app.setdefault("app/app.h", (PROJECT_DIR / "app" / "app.h").read_bytes())
    return _build(board, _read_folder(library_dir, "library") | app, progress)


def _is_avr(board: Board) -> bool:
    return board.compiler.startswith("avr-")


def _read_folder(folder: Path, name: str) -> dict[str, bytes]:
    return {
        f"{name}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and path.parent.name != "__pycache__"
    }


def _build(
    board: Board, sources: Mapping[str, bytes], progress: Progress, stock: bool = False
) -> Firmware:
    stock = uses_stock(board, stock)
    environment = board.stock_environment if stock else board.name
    variables = stock_variables(board) if stock else {}
    if not stock and (missing := missing_build_tools(board)):
        offer = ", or give --stock to build or flash, and PlatformIO downloads its own"
        raise BeatforestError(
            f"building for {board.name} needs {' and '.join(missing)}. Run beatforest doctor to "
            f"see how to install that{offer if board.stock_environment else ''}."
        )
    files = {"platformio.ini": (PROJECT_DIR / "platformio.ini").read_bytes(), **sources}
    for name in _PROJECT_FOLDERS:
        files |= _read_folder(PROJECT_DIR / name, name)
    project_dir = cache_dir() / "firmware" / f"{environment}-{_digest(board, stock, files)}"
    if "$" in str(project_dir):
        raise BeatforestError(
            f"PlatformIO cannot build in {project_dir.parent}, as it reads $ as a variable. "
            "Set BEATFOREST_CACHE to another folder."
        )
    build_dir = project_dir / ".pio" / "build" / environment
    finished = build_dir / "finished"
    try:
        project_dir.parent.mkdir(parents=True, exist_ok=True)
        with project_lock(project_dir):
            if not (finished.exists() and _holds(project_dir, files)):
                wait = ". PlatformIO first downloads the tools that it lacks" if stock else ""
                progress(f"Building the firmware for {board.name}{wait}", 0, 0)
                _write_project(project_dir, files)
                _compile(board, project_dir, environment, variables)
                finished.touch()
            return _describe(board, project_dir, build_dir)
    except OSError as error:
        raise BeatforestError(
            f"cannot build in {project_dir.parent}: {error.strerror or error}. Free some space, "
            "or set BEATFOREST_CACHE to another folder."
        ) from error


def project_lock(project_dir: Path) -> FileLock:
    """Held while PlatformIO runs in a cached project."""
    return FileLock(project_dir.with_suffix(".lock"))


def _digest(board: Board, stock: bool, files: Mapping[str, bytes]) -> str:
    tools: list[object] = [version("platformio")]
    if not stock:
        compiler = Path(find_compiler(board) or board.compiler).resolve()
        tools += [compiler, compiler.stat().st_mtime_ns, _is_avr(board) and find_arduino_core()]
    return hashlib.sha256(repr((tools, sorted(files.items()))).encode()).hexdigest()[:16]


def _holds(project_dir: Path, files: Mapping[str, bytes]) -> bool:
    """False if someone has edited the copy, whose path the commands print."""
    copies = {project_dir / name: content for name, content in files.items()}
    return all(path.is_file() and path.read_bytes() == content for path, content in copies.items())


def _write_project(project_dir: Path, files: Mapping[str, bytes]) -> None:
    shutil.rmtree(project_dir, ignore_errors=True)
    for name, content in files.items():
        path = project_dir / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _compile(
    board: Board, project_dir: Path, environment: str, variables: Mapping[str, str]
) -> None:
    result = run_platformio(project_dir, ["-e", environment], variables)
    log = project_dir / "build.log"
    log.write_text(result.stdout, encoding="utf-8")
    if result.returncode == 0:
        return
    if could_not_download(result.stdout):
        raise BeatforestError(
            f"PlatformIO could not download its tools for {board.name}. Check the network, and "
            f"see {log}"
        )
    if overflow := _OVERFLOW.search(result.stdout):
        if overflow[1] == "RAM":
            _check_fit(board, project_dir, 0, board.ram_bytes + int(overflow[2]))
        _check_fit(board, project_dir, board.flash_bytes + int(overflow[2]), 0)
    if size := _TOO_LARGE.search(result.stdout):
        _check_fit(board, project_dir, int(size[1]), 0)
    if _BRANCH_OUT_OF_REACH in result.stdout:  # avr-gcc 5.4 does this to some trees of emlearn
        raise BeatforestError(
            f"the build for {board.name} failed: avr-gcc misjudged the length of a branch, and the "
            f"linker refused it. Use --backend packed or, if that does not fit, a smaller model. "
            f"See {log}"
        )
    cause = first_error(result.stdout) or f"PlatformIO ended with status {result.returncode}"
    raise BeatforestError(f"the build for {board.name} failed: {cause}. See {log}")


def _describe(board: Board, project_dir: Path, build_dir: Path) -> Firmware:
    if board.target == "native":
        image = elf = Path(shutil.which(board.image_name, path=build_dir) or board.image_name)
    else:
        image, elf = build_dir / board.image_name, build_dir / "firmware.elf"
    log = (project_dir / "build.log").read_text(encoding="utf-8")
    is_stock = build_dir.name == board.stock_environment
    flash_bytes, ram_bytes = (reported_sizes(log) if is_stock else None) or measure_elf(elf)
    if board.target != "native":
        _check_fit(board, project_dir, flash_bytes, ram_bytes)
    if _is_avr(board) and (end := tables_end(elf)) > _AVR_POINTER_REACH:
        raise BeatforestError(
            f"the firmware's tables take {end:,} bytes of flash, and {board.name} can read only "
            f"the first {_AVR_POINTER_REACH:,} as data. Use --backend emlearn, whose forest is "
            "code, or smaller models."
        )
    return Firmware(board, project_dir, image, build_dir.name, elf, flash_bytes, ram_bytes)


def _check_fit(board: Board, project_dir: Path, flash_bytes: int, static_ram_bytes: int) -> None:
    with_rhythm = (project_dir / "library" / "src" / "beatforest_rhythm.h").is_file()
    for memory, needed, available in (
        ("flash", flash_bytes, board.flash_bytes),
        (
            "RAM with its stack",
            static_ram_bytes + stack_reserve_bytes(board, with_rhythm),
            board.ram_bytes,
        ),
    ):
        if needed > available:
            raise BeatforestError(
                f"the firmware needs {needed:,} bytes of {memory}, and {board.name} has "
                f"{available:,}. Use a smaller model, fewer options or a larger board. "
                "Of the back ends, packed is the smallest."
            )
