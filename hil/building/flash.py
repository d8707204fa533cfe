"""Builds, uploads, and then asks the board which model it holds."""

import re
import time
from dataclasses import dataclass
from pathlib import Path

from ...firmware.flashing.errors import UploadError
from ...firmware.flashing.upload import check_method
from ...firmware.flashing.usb import identify_port
from ...host.errors import BeatforestError
from ...host.progress import Progress, silent
from ..boards import Board, get_board
from ..link.connection import identify
from ..link.messages import Identity, LinkError
from ..models import ModelSource, load_models
from .build import Firmware, build_firmware, project_lock
from .platformio import run_platformio

# A probe may leave USB for a moment after flashing, and its port with it.
_PORT_RETURN_S = 8.0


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
) -> Flashed:
    """Build the firmware as `build_firmware` does, upload it, and ask the board what it holds.

    Args:
        port: The board's serial port. Without it, the board is found by its USB ids.
        upload_port: The folder of the board's drive, or HOST:PORT of QEMU's gdb server. If only
            this is given, the board is not asked, and the result is not `verified`.
        method: "drive", "openocd", "gdb" or "avrdude". By default, the one that suits the port.
        upload_baud: The bootloader's rate, where it is not the board's usual one.

    Raises:
        BeatforestError: The build or the upload fails, the board is of another revision, or it
            then answers with another model.
    """
    board = get_board(board)
    model, rhythm_model = load_models(model, rhythm_model)
    if port and not upload_port and Path(port).is_dir():
        port, upload_port = None, port
    try:
        check_method(board, method)
        found = identify_port(board, port) if port or not upload_port else None
    except UploadError as error:
        raise BeatforestError(str(error)) from error
    port = port or (found.device if found else None)

    firmware = build_firmware(board, model, backend, progress, rhythm_model=rhythm_model)
    progress(f"Uploading to {board.name}", 0, 0)
    _upload(firmware, upload_port or port, method, upload_baud)
    if port is None:
        return Flashed(firmware, None, None)

    progress("Asking the board for its model", 0, 0)
    identity = _identify_when_back(port)
    expected = (board.name, model.hash, rhythm_model.hash if rhythm_model else "")
    if (identity.board, identity.model_hash, identity.rhythm_hash) != expected:
        raise BeatforestError(
            f"after the upload, {port} is a {identity.board} with the model {identity.model_name} "
            f"({identity.model_hash}), not a {board.name} with {model.hash}. Check that the port "
            "is that of the board that was flashed."
        )
    return Flashed(firmware, port, identity)


def _upload(firmware: Firmware, port: str | None, method: str | None, baud: int | None) -> None:
    arguments = ["-e", firmware.board.name, "--disable-auto-clean", "-t", "nobuild", "-t", "upload"]
    if port:
        # PlatformIO runs in another folder.
        arguments += ["--upload-port", str(Path(port).absolute()) if Path(port).exists() else port]
    variables = {"BEATFOREST_UPLOAD_METHOD": method or ""}
    if baud and "avrdude" in firmware.board.upload_methods:
        variables["PLATFORMIO_UPLOAD_FLAGS"] = f"-b{baud}"
    with project_lock(firmware.project_dir):
        result = run_platformio(firmware.project_dir, arguments, variables)
        log = firmware.project_dir / "upload.log"
        log.write_text(result.stdout, encoding="utf-8")
    if result.returncode != 0:
        refusal = re.search(r"^cannot upload: (.*)", result.stdout, re.MULTILINE)
        raise BeatforestError(refusal[1].strip() if refusal else f"the upload failed. See {log}")


def _identify_when_back(port: str) -> Identity:
    deadline = time.monotonic() + _PORT_RETURN_S
    while True:
        try:
            return identify(port)
        except LinkError as error:
            if time.monotonic() > deadline:
                raise BeatforestError(f"the image was uploaded, but {error}") from error
        time.sleep(0.5)
