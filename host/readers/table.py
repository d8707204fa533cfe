"""Columns of numbers with the text around them: what text, sheets and arrays all come down to."""

from dataclasses import dataclass

from .packing import Values


@dataclass(frozen=True)
class Column:
    name: str
    values: Values
    unit: str = ""  # from a row of units; the name may hold one too
    is_clock: bool = False  # times of day or dates, as seconds
    number: int = 0  # its place in the file, where columns of text were left out
    marks: tuple[str, ...] = ()  # for a column of words, the word of each value


@dataclass(frozen=True)
class Table:
    columns: tuple[Column, ...]
    notes: tuple[str, ...] = ()  # titles, comments and settings
    warnings: tuple[str, ...] = ()
