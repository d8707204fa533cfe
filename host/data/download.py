"""Downloads PhysioNet's files: from which server, and against which checksums."""

import hashlib
import os
import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import requests
from filelock import FileLock, Timeout

from ..errors import BeatforestError, DataUnavailableError
from ..progress import Progress, silent
from . import challenge
from .challenge import ARCHIVE, CHALLENGE, CHALLENGE_LABELS
from .fetching import REMEDY, Fetcher, RemoteFile, describe

# PhysioNet's open copy on S3 is far faster than its own server, but may lack some databases.
PUBLIC_SERVERS = ("https://physionet-open.s3.amazonaws.com", "https://physionet.org/files")
DATABASE_VERSION = "1.0.0"
CHECKSUM_LIST = "SHA256SUMS.txt"
FIRST_ANSWER_TIMEOUT_S = 5.0

# A record's signal file, by which a download's size is told beforehand. The others are tiny.
_SIGNAL_BYTES = {
    "mitdb": 1_950_000,
    "nstdb": 1_950_000,
    "svdb": 691_200,
    "vfdb": 1_575_000,
    "cudb": 190_848,
    CHALLENGE: 20_000,
}
_CHECKSUM_LINE = re.compile(r"^([0-9a-f]{64}) [ *]?(\S+)\s*$", re.MULTILINE)


@dataclass(frozen=True)
class _Offer:
    """Where a database may be had."""

    base_urls: Sequence[str]
    checksums: dict[str, str]  # by path; empty if no server has a list


def download(
    database: str, file_names: Sequence[str], folder: Path, progress: Progress = silent
) -> None:
    """Bring into `folder` those of a database's files that it lacks."""
    if os.environ.get("BEATFOREST_OFFLINE", "") not in ("", "0"):
        raise DataUnavailableError(
            f"{database}/{file_names[0]} is not here, and BEATFOREST_OFFLINE forbids downloads. "
            "Unset it, or give a copy of the data with --data."
        )
    progress(f"Looking for {database} online", 0, 0)
    with requests.Session() as session:
        # A byte range must count the file's own bytes, not compressed ones.
        session.headers["Accept-Encoding"] = "identity"
        offer = _find_offer(session, database)
        files = _remote_files(database, offer, file_names, folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with _folder_lock(folder, progress):
                missing = [file for file in files if not file.target.exists()]
                _fetch(database, Fetcher(session, offer.base_urls), missing, progress)
                if packed := [name for name in file_names if not (folder / name).exists()]:
                    progress(f"Unpacking {ARCHIVE}", 0, 0)
                    challenge.unpack(folder / ARCHIVE, packed, folder)
        except OSError as error:
            raise BeatforestError(
                f"cannot write to {folder}: {error.strerror or error}. Free some space, or set "
                "BEATFOREST_CACHE to another folder."
            ) from error


def _find_offer(session: requests.Session, database: str) -> _Offer:
    """Ask the servers in turn for the list of checksums. One that cannot be reached is dropped."""
    base_urls = _base_urls(database)
    if database == CHALLENGE and not _mirror():
        return _Offer(base_urls, challenge.CHECKSUMS)
    causes = []
    for base_url in list(base_urls):
        try:
            response = session.get(f"{base_url}/{CHECKSUM_LIST}", timeout=FIRST_ANSWER_TIMEOUT_S)
        except requests.RequestException as error:
            causes.append(f"{_mirror() or base_url} {describe(error)}")
            if _mirror():  # its other layout is on the same server
                raise DataUnavailableError(f"{causes[-1]}. {REMEDY}") from error
            base_urls.remove(base_url)
            continue
        lines = _CHECKSUM_LINE.findall(response.content.decode(errors="replace"))
        if response.ok and lines:
            checksums = {path: digest for digest, path in lines}
            return _Offer([base_url] if _mirror() else base_urls, checksums)
        causes.append(f"{base_url} has no {CHECKSUM_LIST} (HTTP {response.status_code})")
    if database == CHALLENGE:
        return _Offer(base_urls, {})
    raise DataUnavailableError(f"{', and '.join(causes)}. {REMEDY}")


def _mirror() -> str:
    return os.environ.get("BEATFOREST_MIRROR", "").rstrip("/")


def _base_urls(database: str) -> list[str]:
    """A mirror is laid out as PhysioNet or as a data folder, and nothing is asked beside it."""
    if not (mirror := _mirror()):
        return [f"{server}/{database}/{DATABASE_VERSION}" for server in PUBLIC_SERVERS]
    if not mirror.lower().startswith(("http://", "https://")):
        raise BeatforestError(
            f"BEATFOREST_MIRROR is {mirror}, which is not an http:// or https:// address. "
            "For a local folder, use --data."
        )
    return [f"{mirror}/{database}/{DATABASE_VERSION}", f"{mirror}/{database}"]


def _remote_files(
    database: str, offer: _Offer, file_names: Sequence[str], folder: Path
) -> list[RemoteFile]:
    """The files themselves where they are listed. The challenge's others come in its zip."""
    files = {}
    for name in file_names:
        # PhysioNet's tree keeps the challenge's recordings in folders of a thousand.
        listed = [path for path in (name, f"training/{name[:3]}/{name}") if path in offer.checksums]
        if not listed and database != CHALLENGE:
            raise DataUnavailableError(
                f"{offer.base_urls[0]} has no file {name}. Check the record's name."
            )
        if not listed and name != CHALLENGE_LABELS:
            name = ARCHIVE
        path = listed[0] if listed else name
        is_right = partial(challenge.is_sound, name)
        if path in offer.checksums:
            is_right = partial(_has_checksum, offer.checksums[path])
        files[name] = RemoteFile(path, folder / name, is_right)
    return list(files.values())


def _has_checksum(checksum: str, path: Path) -> bool:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == checksum


def _fetch(database: str, fetcher: Fetcher, files: list[RemoteFile], progress: Progress) -> None:
    if not files:
        return
    signals = sum(file.target.suffix in (".dat", ".mat") for file in files)
    size_bytes = signals * _SIGNAL_BYTES.get(database, 0)
    size_bytes += sum(challenge.SIZES_BYTES.get(file.path, 0) for file in files)
    size = f", about {max(round(size_bytes / 1e6), 1):,} MB" if size_bytes else ""
    step = f"Downloading {database}: {len(files):,} file{'s' * (len(files) > 1)}{size}"
    progress(step, 0, size_bytes)
    fetcher.fetch(files, lambda done: progress(step, min(done, size_bytes), size_bytes))


def _folder_lock(folder: Path, progress: Progress) -> AbstractContextManager[object]:
    lock = FileLock(folder / ".lock")
    try:
        return lock.acquire(timeout=0)
    except Timeout:
        progress(f"Waiting for another command's download into {folder}", 0, 0)
        return lock.acquire()
