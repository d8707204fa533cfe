"""Small tables with named columns, as people save them from a spreadsheet."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from ..errors import BeatforestError
from ..readers.cells import Rows, read_cells

_HEADER_SEARCH_ROWS = 50
_MAX_TABLE_BYTES = 64 << 20  # a month of beats


def read_columns(path: Path, names: Sequence[str]) -> list[tuple[str, ...]]:
    """The named columns' cells in each row under the header. Titles above it are passed over."""
    if path.stat().st_size > _MAX_TABLE_BYTES:
        raise BeatforestError(
            f"{path} is over the limit of {_MAX_TABLE_BYTES >> 20} MiB. Split it."
        )
    rows = _read_rows(path, names)
    start = _find_header(rows, names)
    if start is None:
        raise BeatforestError(
            f"{path} has no header row with {' and '.join(names)}. "
            f"Make its first row: {','.join(names)}"
        )
    header = _keys(rows[start])
    columns = [header.index(name) for name in _keys(names)]
    body = [
        row
        for row in rows[start + 1 :]
        if any(row) and _keys(row) != header and not _is_comment(row)
    ]
    if overlong := next((row for row in body if any(row[len(header) :])), None):
        raise BeatforestError(
            f"{path}: the row {overlong[:6]} has more cells than the header. Name every column, "
            "and put double quotes around a cell that holds the separator."
        )
    return [
        tuple(_cell(path, row, column, name) for column, name in zip(columns, names, strict=True))
        for row in body
    ]


def has_columns(path: Path, names: Sequence[str], *, without: str) -> bool:
    if path.stat().st_size > _MAX_TABLE_BYTES:
        return False
    try:
        rows = _read_rows(path, names)
    except BeatforestError:
        return False
    start = _find_header(rows, names)
    return start is not None and without not in _keys(rows[start])


def _read_rows(path: Path, names: Sequence[str]) -> Rows:
    return read_cells(path, lambda rows: _find_header(rows, names) is not None)


def _cell(path: Path, row: Sequence[str], column: int, name: str) -> str:
    cell = row[column] if column < len(row) else ""
    if cell.startswith('"') and cell.count('"') == 1 and len(cell) > 1:
        raise BeatforestError(f"{path}: the quote in {cell!r:.60} is never closed. Close it.")
    # A label is a code and not a name, so a full-width N is an N.
    return unicodedata.normalize("NFKC", cell) if name == "label" else cell


def _find_header(rows: Sequence[Sequence[str]], names: Sequence[str]) -> int | None:
    wanted = set(_keys(names))
    top = enumerate(rows[:_HEADER_SEARCH_ROWS])
    return next((number for number, row in top if wanted <= set(_keys(row))), None)


def _keys(cells: Sequence[str]) -> list[str]:
    """Column names as they are compared: "Time (s)" is time_s."""
    return [re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", cell).casefold()) for cell in cells]


def _is_comment(row: Sequence[str]) -> bool:
    """Not so a spreadsheet's #VALUE! or #N/A, which must not vanish with its row."""
    return row[0] == "#" or row[0].startswith("# ")
