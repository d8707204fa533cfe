"""Columns of numbers with the text around them: what text, sheets and arrays all come down to."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Column:
    name: str
    values: NDArray[Any]
    unit: str = ""  # from a row of units; the name may hold one too
    is_clock: bool = False  # times of day or dates, as seconds
    number: int = 0  # its place in the file, where columns of text were left out


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()  # titles, comments and settings
    warnings: tuple[str, ...] = ()
