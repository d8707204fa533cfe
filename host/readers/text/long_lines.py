"""Tables that lie on their side: each signal is one long line, perhaps after its name."""

from collections.abc import Sequence

import numpy as np

from ..problems import UnreadableError
from ..table import Column, Table
from .values import Kind, kind_of, parse_number

MAX_LINES = 64

_MIN_CELLS = 200
_LIST_NAMES = {"signal", "samples", "data", "values", "ecg"}


def is_long(line: str) -> bool:
    cells = line.split("\t", 2 * _MIN_CELLS)
    return len(cells) > _MIN_CELLS and sum(kind_of(c) is Kind.NUMBER for c in cells) > _MIN_CELLS


def table_of_long_lines(lines: Sequence[str], notes: Sequence[str]) -> Table:
    """From normalised lines. Under a header, the first cells are facts and the rest samples."""
    long_lines = [line for line in lines if is_long(line)]
    header = [cell.strip() for cell in lines[0].split("\t")]
    has_header = 2 < len(header) < _MIN_CELLS and all(kind_of(c) is Kind.TEXT for c in header)
    columns: list[Column] = []
    facts: list[str] = []
    for number, line in enumerate(long_lines, 1):
        cells = line.strip().split("\t")
        if has_header:
            cells, line_facts = _without_facts(cells, header)
            facts += line_facts
        name = cells.pop(0).strip() if kind_of(cells[0]) is Kind.TEXT else ""
        while kind_of(cells[0]) is Kind.TEXT or kind_of(cells[-1]) is Kind.TEXT:
            cells.pop(0 if kind_of(cells[0]) is Kind.TEXT else -1)
        values = np.array([parse_number(cell) for cell in cells], dtype=np.float64)
        columns.append(Column(name or f"row {number}", values))
    if len({len(column.values) for column in columns}) > 1:
        raise UnreadableError(
            "has long lines of different lengths, so it is truncated or holds several recordings. "
            "Keep one recording in each file."
        )
    return Table(tuple(columns), (*notes, *facts))


def _without_facts(cells: list[str], header: list[str]) -> tuple[list[str], list[str]]:
    """The samples of a row that lists them in one of its columns, and the other columns."""
    listing = [index for index, name in enumerate(header) if name.lower() in _LIST_NAMES]
    before = listing[-1] if listing else len(header) - 1
    after = len(header) - 1 - before
    facts = [f"{key} = {value}" for key, value in zip(header[:before], cells, strict=False)]
    return cells[before : len(cells) - after], facts
