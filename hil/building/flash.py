"""Builds, uploads, and then asks the board which model it holds."""

import re
import subprocess
import time
from dataclasses import dataclass

from ...codegen.native_build import first_error
from ...firmware.flashing.drive import find_drive
from ...firmware.flashing.errors import UploadError
from ...firmware.flashing.upload import check_method, not_found, upload
from ...firmware.flashing.usb import FoundPort, as_folder, as_path, identify_port
from ...host.errors import BeatforestError
from ...host.event_settings import EventSettings
from ...host.pipeline.sampling import PIPELINE_REVISION
from ...host.progress import Progress, silent
from ..boards import Board, get_board
from ..link.connection import identify
from ..link.discovery import choose_port
from ..link.messages import Identity, LinkError
from ..models import ModelSource, load_models
from .build import Firmware, build_firmware, project_lock
from .platformio import run_platformio
from .stock import could_not_download, stock_variables, uses_stock

# A probe may leave USB for a moment after flashing, and its port with it.
_PORT_RETURN_S = 8.0
_NO_BOOTLOADER = re.compile("not in sync|not responding")  # avrdude's words


@dataclass(frozen=True)
class Flashed:
    firmware: Firmware
    port: str | None
    identity: Identity | None  # None if no serial port is known, so the board was not asked

    @property
    def verified(self) -> bool:
        """Whether the board has answered with the hashes of the uploaded models."""
        return self.identity is not None

    def as_dict(self) -> dict[str, object]:
        """What `beatforest flash --json` prints."""
        return self.firmware.as_dict() | {"port": self.port, "verified": self.verified}


def flash_board(
    board: Board | str,
    model: ModelSource = "default",
    backend: str = "packed",
    progress: Progress = silent,
    *,
    port: str | None = None,
    upload_port: str | None = None,
    method: str | None = None,
    upload_baud: int | None = None,
    rhythm_model: ModelSource | None = None,
    events: EventSettings | None = None,
    stock: bool = False,
) -> Flashed:
    """Build the firmware as `build_firmware` does, upload it, and ask the board what it holds.

    Args:
        port: The board's serial port. Without it, the board is found by its USB ids.
        upload_port: The folder of the board's drive, or HOST:PORT of QEMU's gdb server. If only
            this is given, the board is not asked, and the result is not `verified`.
        method: "drive", "openocd", "gdb" or "avrdude". By default, the one that suits the port.
        upload_baud: The bootloader's rate, where it is not the board's usual one. Without it,
            both of a Nano's are tried.
        stock: Build and upload with PlatformIO's stock platform, which downloads its own tools.

    Raises:
        BeatforestError: The build or the upload fails, the board is of another revision, or it
            then answers with another model.
    """
    board = get_board(board)
    model, rhythm_model = load_models(model, rhythm_model)
    stock = uses_stock(board, stock)
    if not upload_port and as_folder(port):
        port, upload_port = None, port
    try:
        check_method(board, method)
        found = identify_port(board, port) if port or not upload_port else None
        serial_port = port or (found.device if found else None)
        place = upload_port or serial_port
        if stock:
            method = _stock_method(board, method, place, found)
        firmware = build_firmware(
            board, model, backend, progress, rhythm_model=rhythm_model, events=events, stock=stock
        )
        if stock and method:
            progress(f"Uploading to {board.name}", 0, 0)
            upload(board, firmware.elf.parent, place, method, [])
        else:
            _upload(firmware, place, method, upload_baud, progress)
    except UploadError as error:
        raise BeatforestError(str(error)) from error
    if serial_port is None:
        return Flashed(firmware, None, None)

    progress("Asking the board for its model", 0, 0)
    port, identity = _identify_when_back(board, serial_port, may_move=port is None)
    expected = (board.name, model.hash, rhythm_model.hash if rhythm_model else "")
    if (identity.board, identity.model_hash, identity.rhythm_hash) != expected:
        raise BeatforestError(
            f"after the upload, {port} is a {identity.board} with the model {identity.model_name} "
            f"({identity.model_hash}), not a {board.name} with {model.hash}. Check that the port "
            "is that of the board that was flashed."
        )
    if identity.events_hash != (events.hash if events else ""):
        raise BeatforestError(
            f"after the upload, {port} does not have the events that were asked for. Check that "
            "the port is that of the board that was flashed."
        )
    if identity.pipeline_revision != PIPELINE_REVISION:
        raise BeatforestError(
            f"after the upload, {port} still runs firmware from another beatforest. Check that the "
            "port is that of the board that was flashed, and flash it again."
        )
    return Flashed(firmware, port, identity)


def _stock_method(
    board: Board, method: str | None, place: str | None, found: FoundPort | None
) -> str | None:
    """ "drive" where copying will do, as that needs no tool. Else None: the platform's own way."""
    if method not in (None, "drive"):
        raise UploadError("a stock platform chooses its own upload tool. Leave out --method.")
    if "drive" in board.upload_methods and (
        method or as_folder(place) or find_drive(board, found.serial_number if found else "")
    ):
        return "drive"
    # Left to itself, PlatformIO would write to any port or probe that it finds.
    if place is None:
        raise not_found(board)
    if "openocd" in board.upload_methods and found is None:
        raise UploadError(f"{place} is not the port of a {board.revision}. Name that, or no port.")
    return None


def _upload(
    firmware: Firmware, place: str | None, method: str | None, baud: int | None, progress: Progress
) -> None:
    """Through PlatformIO, at each of the bootloaders' rates until one answers."""
    board, log = firmware.board, firmware.project_dir / "upload.log"
    bauds = [baud] if baud or not board.upload_bauds else list(board.upload_bauds)
    for rate in bauds:
        progress(f"Uploading to {board.name}" + (f" at {rate} baud" if rate else ""), 0, 0)
        with project_lock(firmware.project_dir):
            result = _run_upload(firmware, place, method, rate)
            log.write_text(result.stdout, encoding="utf-8")
        if result.returncode == 0:
            return
        if not _NO_BOOTLOADER.search(result.stdout):
            break
    if refusal := re.search(r"^cannot upload: (.*)", result.stdout, re.MULTILINE):
        raise UploadError(refusal[1].strip())
    if could_not_download(result.stdout):
        raise UploadError(f"PlatformIO could not download its upload tool. See {log}")
    cause = first_error(result.stdout).rstrip(".")
    raise UploadError(f"the upload failed{f': {cause}' if cause else ''}. See {log}")


def _run_upload(
    firmware: Firmware, place: str | None, method: str | None, baud: int | None
) -> subprocess.CompletedProcess[str]:
    arguments = ["-e", firmware.environment, "--disable-auto-clean", "-t", "upload"]
    if place:
        arguments += ["--upload-port", str(as_path(place) or place)]  # it runs in another folder
    if firmware.is_stock:  # some of these upload the wrong files unless they look at the build
        variables = stock_variables(firmware.board)
    else:
        arguments += ["-t", "nobuild"]
        variables = {"BEATFOREST_UPLOAD_METHOD": method or ""}
    settings = f"[env:{firmware.environment}]\nupload_speed = {baud}\n" if baud else ""
    (firmware.project_dir / "upload.ini").write_text(settings, encoding="ascii")
    return run_platformio(firmware.project_dir, arguments, variables)


def _identify_when_back(board: Board, port: str, may_move: bool) -> tuple[str, Identity]:
    """A board whose own chip is on USB may come back on another port."""
    deadline = time.monotonic() + _PORT_RETURN_S
    while True:
        port = (choose_port(board) if may_move else None) or port
        try:
            return port, identify(port)
        except LinkError as error:
            if time.monotonic() > deadline:
                raise BeatforestError(f"the image was uploaded, but {error}") from error
        time.sleep(0.5)
