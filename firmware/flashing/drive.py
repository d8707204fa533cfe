"""Flashing by copying the image to the USB drive of a DAPLink or ST-LINK probe."""

import os
import re
import string
import time
from dataclasses import dataclass
from pathlib import Path

from .boards import Board
from .errors import UploadError

MOUNT_PATTERNS = ("media/*", "media/*/*", "run/media/*/*", "mnt/*", "Volumes/*")
# A probe's id starts with four digits that name the board it is built into.
_ID_PATTERN = re.compile(rb"(?:Unique ID: |[?&](?:code|mbedcode|auth|id)=)([0-9A-Fa-f]{4,})")
_SHORT_ID_DIGITS = 8
_ID_FILES = ("DETAILS.TXT", "MBED.HTM", "MICROBIT.HTM")
# The probe programs the chip as the file arrives, then mounts its drive anew to give its verdict.
_VERDICT_WAIT_S = 6.0


@dataclass(frozen=True)
class Drive:
    folder: Path
    probe_id: str


def read_drive(folder: Path) -> Drive | None:
    """The drive mounted at this folder, or None if it is not a probe's."""
    for name in _ID_FILES:
        try:
            content = (folder / name).read_bytes()
        except OSError:
            continue
        # Plugged in with reset held, DAPLink offers a drive for replacing its own firmware.
        if b"Mode: Bootloader" in content:
            return None
        if match := _ID_PATTERN.search(content):
            return Drive(folder, match[1].decode().upper())
    return None


def mounted_drives() -> list[Drive]:
    if os.name == "nt":
        folders = [Path(f"{letter}:/") for letter in string.ascii_uppercase[2:]]
    else:
        folders = [path for pattern in MOUNT_PATTERNS for path in Path("/").glob(pattern)]
    return [drive for folder in sorted(folders) if (drive := read_drive(folder))]


def find_drive(board: Board, serial_number: str) -> Drive | None:
    """The board's drive, if it is mounted. Only DAPLink repeats its USB serial number there."""
    drives = [drive for drive in mounted_drives() if drive.probe_id.startswith(board.drive_ids)]
    if serial_number.startswith(board.drive_ids):
        own_id = serial_number.upper()
        # The micro:bit's first DAPLink shows only its board id and its own version there.
        drives = [d for d in drives if own_id.startswith(d.probe_id) or _is_short(d, own_id)]
    if len(drives) > 1:
        folders = ", ".join(str(drive.folder) for drive in drives)
        raise UploadError(f"several drives are mounted: {folders}. Name one as the upload port.")
    return drives[0] if drives else None


def _is_short(drive: Drive, own_id: str) -> bool:
    return len(drive.probe_id) <= _SHORT_ID_DIGITS and own_id[:4] == drive.probe_id[:4]


def copy_to_drive(board: Board, image: Path, folder: Path) -> None:
    drive = read_drive(folder)
    if drive is None:
        raise UploadError(f"{folder} is not a board's USB drive. Name the folder where that is.")
    if not drive.probe_id.startswith(board.drive_ids):
        raise UploadError(
            f"{folder} is the drive of another board or revision (id {drive.probe_id[:4]}), which "
            f"cannot run an image for the {board.revision}. Use that board, or its emulator."
        )
    copy = folder / image.name
    try:
        with copy.open("wb") as file:
            file.write(image.read_bytes())
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise UploadError(
            f"cannot write to {folder}: {error.strerror}. Plug the board in again."
        ) from error
    if failure := _await_verdict(drive, copy):
        raise UploadError(f"the board refused the image: {failure}. Plug it in again and retry.")


def _await_verdict(drive: Drive, copy: Path) -> str:
    """Wait for the drive to come back without the image. Returns the probe's complaint, if any."""
    deadline = time.monotonic() + _VERDICT_WAIT_S
    while time.monotonic() < deadline:
        try:
            if not copy.exists() and read_drive(drive.folder):
                complaint = (drive.folder / "FAIL.TXT").read_text(errors="replace")
                return " ".join(complaint.split()).rstrip(".")
        except OSError:
            return ""
        time.sleep(0.1)
    return ""
