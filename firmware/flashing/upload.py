"""Chooses how to flash a board, and runs the tool."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from .boards import PLATFORM_DIR, Board
from .drive import copy_to_drive, find_drive
from .errors import UploadError
from .usb import as_folder, identify_port

TOOLS = {
    "avrdude": ("avrdude",),
    "openocd": ("openocd",),
    "gdb": ("gdb-multiarch", "gdb"),
}
_HOST_AND_PORT = re.compile(r"[\w.-]+:\d+")
_TOOL_TIMEOUT_S = 180


def find_tool(method: str) -> str | None:
    return next(filter(None, map(shutil.which, TOOLS[method])), None)


def check_method(board: Board, method: str | None) -> None:
    if board.target == "native":
        raise UploadError(f"{board.name} runs on this computer and is not flashed. Name a board.")
    if method is not None and method not in board.upload_methods:
        methods = ", ".join(board.upload_methods)
        remedy = f"Choose one of: {methods}." if methods else "Leave out --method."
        raise UploadError(f"{board.name} is not flashed by {method!r}. {remedy}")


def upload(
    board: Board, build_dir: Path, port: str | None, method: str | None, tool_options: Sequence[str]
) -> None:
    """Put the image in `build_dir` on the board.

    `port` is a serial port, a drive's folder or a gdb server's HOST:PORT. Without it, only a board
    that is recognised by its ids is written to.
    """
    check_method(board, method)
    if method is None and port and "gdb" in board.upload_methods and _HOST_AND_PORT.fullmatch(port):
        method = "gdb"
    if method == "gdb":
        _run("gdb", [*tool_options, *_gdb_arguments(port, build_dir)], build_dir)
        return

    may_copy = "drive" in board.upload_methods and method in (None, "drive")
    if may_copy and (folder := as_folder(port)):
        copy_to_drive(board, build_dir / board.image_name, folder)
        return

    found = identify_port(board, port)
    if "avrdude" in board.upload_methods:
        serial_port = port or (found.device if found else None)
        if serial_port is None:
            raise not_found(board)
        _run("avrdude", [*_avrdude_arguments(board, serial_port), *tool_options], build_dir)
        return

    # A drive or a probe is not the port itself, so it has to be the named port's own.
    if port and found is None:
        raise UploadError(
            f"{port} is neither the port nor the drive of a {board.revision}. "
            "Name its drive as the upload port, or name no port."
        )
    if may_copy and (drive := find_drive(board, found.serial_number if found else "")):
        copy_to_drive(board, build_dir / board.image_name, drive.folder)
    elif found is None:
        raise not_found(board)
    elif method == "drive":
        raise UploadError(f"the drive of the {board.revision} is not mounted. Mount it.")
    else:
        _run("openocd", [*tool_options, *openocd_arguments(board, found.serial_number)], build_dir)


def openocd_arguments(board: Board, serial_number: str) -> list[str]:
    # A serial number comes from the device and goes into Tcl, so it must be a plain word.
    is_plain = re.fullmatch(r"[0-9A-Za-z]+", serial_number)
    choose_probe = ["-c", f"adapter serial {serial_number}"] if is_plain else []
    no_servers = ["-c", "gdb_port disabled; tcl_port disabled; telnet_port disabled"]
    return [*no_servers, *choose_probe, "-f", str(PLATFORM_DIR / "openocd" / f"{board.name}.cfg")]


def _avrdude_arguments(board: Board, port: str) -> list[str]:
    if port.startswith("socket://"):
        port = "net:" + port.removeprefix("socket://")
    elif "://" in port:
        raise UploadError(f"avrdude cannot open {port}. Name a serial port or a socket:// URL.")
    # avrdude reads the chip's signature first, and refuses any other chip.
    chip = ["-p", board.mcu, "-c", board.programmer]
    return [*chip, "-P", port, "-D", "-U", f"flash:w:{board.image_name}:i"]


def _gdb_arguments(address: str | None, build_dir: Path) -> list[str]:
    if address is None or not _HOST_AND_PORT.fullmatch(address):
        raise UploadError("gdb needs QEMU's gdb server. Give its HOST:PORT as the upload port.")
    # In a file, unlike on the command line, the first command that fails ends the run.
    commands = (f"target remote {address}", "load", "monitor system_reset", "detach")
    (build_dir / "upload.gdb").write_text("\n".join(commands) + "\n")
    return ["-batch", "-nx", "-x", "upload.gdb", "firmware.elf"]


def not_found(board: Board) -> UploadError:
    return UploadError(f"no {board.revision} was found on USB. Plug it in, or name its port.")


def _run(method: str, arguments: Sequence[str], build_dir: Path) -> None:
    tool = find_tool(method)
    if tool is None:
        raise UploadError(f"{TOOLS[method][0]} is not installed. Install it and try again.")
    try:
        result = subprocess.run(
            [tool, *arguments],
            cwd=build_dir,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            timeout=_TOOL_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        raise UploadError(f"{method} hangs. Plug the board in again and retry.") from None
    print(result.stdout)
    if result.returncode != 0:
        lines = result.stdout.strip().splitlines() or ["no output"]
        # avrdude also complains, harmlessly, of a port that has no reset line.
        errors = (line for line in lines if "error" in line.lower() and "TIOCM" not in line)
        cause = next(errors, lines[-1])
        raise UploadError(
            f"{method} failed: {cause.strip().rstrip('.')}. Check the cable and the port, and "
            "close any program that has it open."
        )
