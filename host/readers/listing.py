"""Turn the folders and patterns that a user names into recordings."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import BeatforestError
from . import is_recording
from .formats.known import FORMATS
from .formats.wfdb_record import find_header
from .source import Source

_SUFFIXES = {".edf", ".bdf", ".mat", ".npy", ".npz", ".wav", ".xlsx", ".csv", ".tsv", ".txt", ".gz"}
_NO_RECORDING = re.compile(
    r"\..*|.*[._-](labels|annotations|beats)\.\w+|patients\.csv", re.IGNORECASE
)


def list_recordings(names: Iterable[Path]) -> list[Path]:
    """Each recording once, in the order given, however many of its files are named."""
    found: dict[Path, Path] = {}
    for name in names:
        for path in _expand(name):
            found.setdefault((find_header(path) or path).resolve(), path)
    return list(found.values())


def _expand(name: Path) -> list[Path]:
    if name.is_dir():
        return _in_folder(name)
    matches = [] if is_recording(name) else sorted(glob.glob(str(name), recursive=True))  # noqa: PTH207
    return [Path(match) for match in matches if Path(match).is_file()] or [name]


def _in_folder(folder: Path) -> list[Path]:
    """Beside WFDB records, tables and texts are taken to be labels and checksums."""
    try:
        files = [p for p in sorted(folder.iterdir()) if p.is_file()]
    except OSError as error:
        raise BeatforestError(f"cannot list {folder}: {error.strerror}. Check it.") from error
    files = [path for path in files if not _NO_RECORDING.fullmatch(path.name)]
    headers = {path for path in files if path.suffix.lower() == ".hea"}
    suffixes = _SUFFIXES - {".csv", ".tsv", ".txt"} if headers else _SUFFIXES
    recordings = [p for p in files if p in headers or p.suffix.lower() in suffixes or _is_known(p)]
    if not recordings:
        raise BeatforestError(f"{folder} holds no recording. Name the files or their own folder.")
    return recordings


def _is_known(path: Path) -> bool:
    """For suffixes such as .xml, which other files have too."""
    source, suffix = Source(path), path.suffix.lower() or None
    try:
        return any(known.matches(source) for known in FORMATS if known.suffix == suffix)
    except OSError:
        return True  # reading it will say what is wrong
