"""Refuse a bad output path before the work, not after it."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..host.errors import BeatforestError


def check_output(path: Path, inputs: Iterable[Path]) -> None:
    if str(path) == "-" or _is_standard_output(path):
        raise BeatforestError(f"{path} is standard output. Name a file of its own to write.")
    if path.exists():
        if not path.is_file():
            raise BeatforestError(f"{path} is not a regular file. Name a file to write.")
        if any(source.exists() and path.samefile(source) for source in inputs):
            raise BeatforestError(f"{path} is also an input. Choose another name for the output.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise BeatforestError(
            f"cannot write {path}: {folder} is no writable folder. Choose another."
        )


def _is_standard_output(path: Path) -> bool:
    """Replacing the file that the shell appends to would lose what it holds."""
    with suppress(OSError):
        return path.is_file() and os.path.samestat(path.stat(), os.fstat(1))
    return False
