"""What one cell of a table is."""

import re
from enum import Enum, auto

from ..guessing.vocabulary import MISSING

TIME_OF_DAY = re.compile(r"(?<![\d:])(\d{1,4}):(\d\d?)(?::(\d\d?))?(?:[.,:](\d{1,9}))?(?![\d:])")
DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
STAMP_CHARACTERS = 48

_WITH_UNIT = re.compile(r"([-+]?[\d.]+(?:e[-+]?\d+)?) ?(?:[mnuμµ]?[vs])?", re.IGNORECASE)
_HEXADECIMAL = re.compile(r"0x[\da-f]{1,8}", re.IGNORECASE)
_ACCOUNTING_NEGATIVE = re.compile(r"\((\d[\d.]*)\)|(\d[\d.]*)-")
_TRUTH = {"true": 1.0, "false": 0.0}


class Kind(Enum):
    NUMBER = auto()
    STAMP = auto()
    TEXT = auto()
    MISSING = auto()  # a mark such as NaN or !
    EMPTY = auto()


def parse_number(cell: str) -> float | None:
    """The value of a cell, which may have a decimal comma or a unit; None if it has none."""
    try:
        value = float(cell)
    except ValueError:
        return _unusual_number(cell.strip().replace(",", "."))
    return value if value - value == 0 else None  # neither NaN nor infinite


def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if not cell:
        return Kind.EMPTY
    if parse_number(cell) is not None:
        return Kind.NUMBER
    if MISSING.fullmatch(cell):
        return Kind.MISSING
    return Kind.STAMP if len(cell) <= STAMP_CHARACTERS and TIME_OF_DAY.search(cell) else Kind.TEXT


def is_comment(line: str) -> bool:
    """A row may begin with a spreadsheet's #N/A."""
    line = line.lstrip()
    return line.startswith(("#", "%", "//")) and not MISSING.fullmatch(
        line.split("\t", 1)[0].strip()
    )


def _unusual_number(cell: str) -> float | None:
    if _HEXADECIMAL.fullmatch(cell):
        return float(int(cell, 16))
    if negative := _ACCOUNTING_NEGATIVE.fullmatch(cell):
        return parse_number(f"-{negative[1] or negative[2]}")
    match = _WITH_UNIT.fullmatch(cell)
    if match and match[1].count(".") <= 1 and match[1].strip("+-.")[:1].isdigit():
        return parse_number(match[1])
    return _TRUTH.get(cell.lower())
