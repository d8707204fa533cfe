"""Fetches files over HTTP: several at once, resuming, and from the next server if one fails.

A file gets its name only once its content is known to be right.
"""

import os
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from multiprocessing import TimeoutError as StillWorking
from multiprocessing.pool import ThreadPool
from pathlib import Path

import requests

from ..errors import DataUnavailableError

FILES_AT_ONCE = 6  # a server's limit is on each connection; browsers open as many
STALL_TIMEOUT_S = 30.0
MAX_FRUITLESS_TRIES = 3
MAX_FILE_BYTES = 256 << 20  # the largest real file has 99 MB
REMEDY = "Check the network and BEATFOREST_MIRROR, or give a copy of the data with --data."

_CHUNK_BYTES = 1 << 14
_REPORT_EVERY_S = 0.2
_NOT_THERE = (HTTPStatus.NOT_FOUND, HTTPStatus.FORBIDDEN)  # S3 may say either


@dataclass(frozen=True)
class RemoteFile:
    path: str  # after a server's base URL
    target: Path
    is_right: Callable[[Path], bool]

    @property
    def partial(self) -> Path:
        return self.target.with_name(f"{self.target.name}.part")


class Fetcher:
    def __init__(self, session: requests.Session, base_urls: Sequence[str]) -> None:
        self._session = session
        self._base_urls = base_urls
        self._failed: set[str] = set()
        self._stopped = threading.Event()

    def fetch(self, files: Sequence[RemoteFile], report: Callable[[int], None]) -> None:
        """`report` is told how many bytes are here, from the caller's own thread."""
        # Unlike an executor's, this pool's threads do not hold up Ctrl-C while a server stalls.
        with ThreadPool(FILES_AT_ONCE) as pool:
            try:
                finished = pool.imap_unordered(self._fetch_from_any, files)
                left, report_at = len(files), 0.0
                while left:
                    with suppress(StillWorking):
                        finished.next(_REPORT_EVERY_S)
                        left -= 1
                    if time.monotonic() >= report_at or not left:
                        report(sum(map(_held_bytes, files)))
                        report_at = time.monotonic() + _REPORT_EVERY_S
            finally:
                self._stopped.set()

    def _fetch_from_any(self, file: RemoteFile) -> None:
        causes = []
        # A server that has failed once is asked last, so that no other file waits for it.
        for base_url in sorted(self._base_urls, key=self._failed.__contains__):
            url = f"{base_url}/{file.path}"
            if (cause := self._fetch(url, file)) is None:
                return
            self._failed.add(base_url)
            causes.append(f"{url} {cause}")
        raise DataUnavailableError(
            f"{', and '.join(causes)}. Run the command again to resume. {REMEDY}"
        )

    def _fetch(self, url: str, file: RemoteFile) -> str | None:
        """Returns what went wrong, if anything."""
        cause = "was not asked"
        most_bytes = fruitless_tries = 0
        while fruitless_tries < MAX_FRUITLESS_TRIES and not self._stopped.is_set():
            file.partial.touch()
            try:
                self._append_rest(url, file.partial)
            except requests.RequestException as error:
                cause = describe(error)
                if error.response is not None and error.response.status_code in _NOT_THERE:
                    break
            else:
                if self._stopped.is_set():
                    break  # the part is kept for the next run
                if file.is_right(file.partial):
                    file.partial.replace(file.target)
                    return None
                cause = "does not match its checksum"
                file.partial.write_bytes(b"")
            size_bytes = file.partial.stat().st_size
            fruitless_tries += size_bytes <= most_bytes
            most_bytes = max(most_bytes, size_bytes)
        return cause

    def _append_rest(self, url: str, partial: Path) -> None:
        held_bytes = partial.stat().st_size
        headers = {"Range": f"bytes={held_bytes}-"} if held_bytes else {}
        with self._session.get(url, headers=headers, stream=True, timeout=STALL_TIMEOUT_S) as reply:
            if reply.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                return  # nothing follows what we hold; the checksum decides
            reply.raise_for_status()
            if self._stopped.is_set():
                return
            resumed = reply.status_code == HTTPStatus.PARTIAL_CONTENT
            with partial.open("ab" if resumed else "wb") as file:
                for chunk in reply.iter_content(_CHUNK_BYTES):
                    if self._stopped.is_set() or file.tell() > MAX_FILE_BYTES:
                        break
                    file.write(chunk)
                file.flush()
                os.fsync(file.fileno())


def describe(error: requests.RequestException) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"answered with HTTP {error.response.status_code}"
    if isinstance(error, requests.Timeout):
        return "does not answer"
    if isinstance(error, requests.exceptions.SSLError):
        return "has a certificate that cannot be verified"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "broke off"
    return "cannot be reached"


def _held_bytes(file: RemoteFile) -> int:
    for path in (file.partial, file.target):
        with suppress(OSError):
            return path.stat().st_size
    return 0
