"""What the files of beats and of rhythms have in common."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..storage import replacing

if TYPE_CHECKING:
    from _csv import Writer

_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "\n")


@dataclass(frozen=True)
class Failure:
    """A file, among several, that gave no result."""

    file: str
    error: str


@contextmanager
def csv_writer(path: Path) -> Iterator["Writer"]:
    """The file is written whole or not at all."""
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        yield csv.writer(file, lineterminator="\n")


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_MARKS) else text
