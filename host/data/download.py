"""Fetches PhysioNet's files. A file gets its name only once its checksum is right."""

import hashlib
import os
import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from http import HTTPStatus
from pathlib import Path

import requests
from filelock import FileLock, Timeout

from ..errors import BeatforestError, DataUnavailableError
from ..progress import Progress, silent

PHYSIONET_URL = "https://physionet.org/files"
DATABASE_VERSION = "1.0.0"
CHECKSUM_LIST = "SHA256SUMS.txt"

FIRST_ANSWER_TIMEOUT_S = 5.0
STALL_TIMEOUT_S = 30.0
MAX_FRUITLESS_TRIES = 3
MAX_FILE_BYTES = 64 << 20  # the largest real file has 2 MB
_CHUNK_BYTES = 1 << 14

_CHECKSUM_LINE = re.compile(r"^([0-9a-f]{64}) [ *]?(\S+)\s*$", re.MULTILINE)
_REMEDY = "Check the network and BEATFOREST_MIRROR, or give a copy of the data with --data."


def download(
    database: str, file_names: Sequence[str], folder: Path, progress: Progress = silent
) -> None:
    """Bring into `folder` those of a database's files that it lacks."""
    if os.environ.get("BEATFOREST_OFFLINE", "") not in ("", "0"):
        raise DataUnavailableError(
            f"{database}/{file_names[0]} is not here, and BEATFOREST_OFFLINE forbids downloads. "
            "Unset it, or give a copy of the data with --data."
        )
    step = f"Downloading {database}"
    progress(step, 0, len(file_names))
    with requests.Session() as session:
        # A byte range must count the file's own bytes, not compressed ones.
        session.headers["Accept-Encoding"] = "identity"
        base_url, checksums = _read_checksums(session, database)
        remote_paths = [_remote_path(name, checksums, base_url) for name in file_names]
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with _folder_lock(folder, progress):
                for done, (name, remote) in enumerate(zip(file_names, remote_paths, strict=True)):
                    if not (folder / name).exists():
                        _fetch(session, f"{base_url}/{remote}", checksums[remote], folder / name)
                    progress(step, done + 1, len(file_names))
        except OSError as error:
            raise BeatforestError(
                f"cannot write to {folder}: {error.strerror or error}. Free some space, or set "
                "BEATFOREST_CACHE to another folder."
            ) from error


def _read_checksums(session: requests.Session, database: str) -> tuple[str, dict[str, str]]:
    """Find the database, as PhysioNet lays it out or as a served data folder does."""
    mirror = (os.environ.get("BEATFOREST_MIRROR") or PHYSIONET_URL).rstrip("/")
    if not mirror.lower().startswith(("http://", "https://")):
        raise BeatforestError(
            f"BEATFOREST_MIRROR is {mirror}, which is not an http:// or https:// address. "
            "For a local folder, use --data."
        )
    for base_url in (f"{mirror}/{database}/{DATABASE_VERSION}", f"{mirror}/{database}"):
        try:
            response = session.get(f"{base_url}/{CHECKSUM_LIST}", timeout=FIRST_ANSWER_TIMEOUT_S)
        except requests.RequestException as error:
            raise DataUnavailableError(f"{mirror} {_describe(error)}. {_REMEDY}") from error
        lines = _CHECKSUM_LINE.findall(response.content.decode(errors="replace"))
        if response.ok and lines:
            return base_url, {path: digest for digest, path in lines}
    raise DataUnavailableError(
        f"{mirror} has no {CHECKSUM_LIST} for {database} (HTTP {response.status_code}). {_REMEDY}"
    )


def _remote_path(name: str, checksums: dict[str, str], base_url: str) -> str:
    # The 2017 challenge keeps its recordings in folders of a thousand.
    for path in (name, f"training/{name[:3]}/{name}"):
        if path in checksums:
            return path
    raise DataUnavailableError(f"{base_url} has no file {name}. Check the record's name.")


def _folder_lock(folder: Path, progress: Progress) -> AbstractContextManager[object]:
    lock = FileLock(folder / ".lock")
    try:
        return lock.acquire(timeout=0)
    except Timeout:
        progress(f"Waiting for another command's download into {folder}", 0, 0)
        return lock.acquire()


def _fetch(session: requests.Session, url: str, checksum: str, target: Path) -> None:
    partial = target.with_name(f"{target.name}.part")
    partial.touch()
    most_bytes = fruitless_tries = 0
    while fruitless_tries < MAX_FRUITLESS_TRIES:
        try:
            _append_rest(session, url, partial)
        except requests.RequestException as error:
            cause = _describe(error)
        else:
            if hashlib.sha256(partial.read_bytes()).hexdigest() == checksum:
                partial.replace(target)
                return
            cause = "does not match its checksum"
            partial.write_bytes(b"")
        size_bytes = partial.stat().st_size
        fruitless_tries += size_bytes <= most_bytes
        most_bytes = max(most_bytes, size_bytes)
    raise DataUnavailableError(f"{url} {cause}. Run the command again to resume. {_REMEDY}")


def _append_rest(session: requests.Session, url: str, partial: Path) -> None:
    held_bytes = partial.stat().st_size
    headers = {"Range": f"bytes={held_bytes}-"} if held_bytes else {}
    with session.get(url, headers=headers, stream=True, timeout=STALL_TIMEOUT_S) as response:
        if response.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            return  # nothing follows what we hold; the checksum decides
        response.raise_for_status()
        resumed = response.status_code == HTTPStatus.PARTIAL_CONTENT
        with partial.open("ab" if resumed else "wb") as file:
            for chunk in response.iter_content(_CHUNK_BYTES):
                file.write(chunk)
                if file.tell() > MAX_FILE_BYTES:
                    break
            file.flush()
            os.fsync(file.fileno())


def _describe(error: requests.RequestException) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"answered with HTTP {error.response.status_code}"
    if isinstance(error, requests.Timeout):
        return "does not answer"
    if isinstance(error, requests.exceptions.SSLError):
        return "has a certificate that cannot be verified"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "broke off"
    return "cannot be reached"
