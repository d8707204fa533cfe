"""What the files of beats and of rhythms have in common."""

import csv
import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from ..storage import replacing

_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "\n")


@dataclass(frozen=True)
class Failure:
    """A file, among several, that gave no result."""

    file: str
    error: str


@contextmanager
def csv_file(path: Path) -> Iterator[TextIO]:
    """The file is written whole or not at all."""
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        yield file


def csv_line(cells: Iterable[str]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(cells)
    return line.getvalue()


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_MARKS) else text
