"""Writes a library into a folder that may hold an earlier export, and the user's own files.

A manifest lists what was written, with checksums. Only files that still match it are ever
replaced or removed, so nothing of the user's is lost and nothing stale is left to be compiled.
"""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from ..host.errors import BeatforestError
from ..host.event_settings import EventSettings
from ..host.model import Model
from ..host.storage import write_whole
from .library import library_files

MANIFEST = "beatforest.sha256"

Entry = tuple[str, str]  # a path within the folder, and a checksum


def export_library(
    model: Model,
    directory: Path | str,
    backend: str = "packed",
    *,
    with_hil: bool = False,
    rhythm_model: Model | None = None,
    events: EventSettings | None = None,
) -> Path:
    """Write a beat model as a self-contained C library, and return its folder.

    The folder is at once a PlatformIO, Arduino and CMake library, with all its sources in `src/`.
    It may hold an earlier export, which is replaced. Files of your own are never touched.

    Args:
        model: The beat model, from `load_model` or `train_model`.
        directory: Where the library goes. It is made if it is missing.
        backend: What writes the forest: "packed" (the smallest), "emlearn" or "m2cgen". All three
            give the same votes.
        with_hil: Add the serial protocol, so that `compare_on_board` can test your own firmware.
        rhythm_model: Add `beatforest_rhythm.h`, which judges the rhythm with this model.
        events: Add `beatforest_events.h`, with these settings; `EventSettings()` is the default.

    Raises:
        BeatforestError: A model is for another task, or the folder cannot be written without
            losing a file that was edited.
    """
    directory = Path(directory)
    files = library_files(
        model, backend, with_hil=with_hil, rhythm_model=rhythm_model, events=events
    )
    try:
        _update_folder(directory, files)
    except OSError as error:
        raise BeatforestError(
            f"cannot export to {error.filename or directory}: {error.strerror or error}. "
            "Choose another folder."
        ) from error
    return directory


def _update_folder(directory: Path, files: Mapping[str, str]) -> None:
    if directory.exists() and not directory.is_dir():
        raise BeatforestError(f"{directory} is a file. Name a folder for the library.")
    earlier = _read_manifest(directory)
    wanted = {(path, _checksum(text.encode())) for path, text in files.items()}
    present = {
        (path, _checksum((directory / path).read_bytes()))
        for path, _ in earlier | wanted
        if (directory / path).exists()
    }
    if foreign := sorted(path for path, _ in present - earlier - wanted):
        others = f" (and {len(foreign) - 1} more)" if foreign[1:] else ""
        raise BeatforestError(
            f"{directory / foreign[0]}{others} was edited or is not from beatforest, and would be "
            "lost. Move it away, or export to another folder."
        )

    # Both versions are listed meanwhile, so that an interrupted export can be run again.
    _write_manifest(directory, present | wanted)
    for path, _ in wanted - present:
        write_whole(directory / path, files[path])
    for path in {path for path, _ in present} - files.keys():
        (directory / path).unlink()
    _write_manifest(directory, wanted)


def _checksum(content: bytes) -> str:
    """Line ends do not count, since git on Windows changes them."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _read_manifest(directory: Path) -> set[Entry]:
    manifest = directory / MANIFEST
    if not manifest.exists():
        return set()
    entries = set()
    lines = manifest.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    for line in filter(None, map(str.strip, lines)):
        checksum, _, path = line.partition("  ")
        if not path.isprintable() or not path or Path(path).anchor or ".." in Path(path).parts:
            raise BeatforestError(f"{manifest} is damaged. Export to another folder.")
        entries.add((path, checksum))
    return entries


def _write_manifest(directory: Path, entries: set[Entry]) -> None:
    lines = (f"{checksum}  {path}\n" for path, checksum in sorted(entries))
    write_whole(directory / MANIFEST, "".join(lines))
