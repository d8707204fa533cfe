"""Small tables with named columns, as people save them from a spreadsheet."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import BeatforestError
from ..readers.cells import read_cells

_HEADER_SEARCH_ROWS = 50
_MAX_TABLE_BYTES = 64 << 20  # a month of beats


def read_columns(path: Path, names: Sequence[str]) -> list[tuple[str, ...]]:
    """The named columns' cells in each row under the header. Titles above it are passed over."""
    if path.stat().st_size > _MAX_TABLE_BYTES:
        raise BeatforestError(
            f"{path} is over the limit of {_MAX_TABLE_BYTES >> 20} MiB. Split it."
        )
    rows = read_cells(path)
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
            f"{path}: the row {overlong[:6]} has more cells than the header. Name every column."
        )
    return [tuple(row[column] if column < len(row) else "" for column in columns) for row in body]


def has_columns(path: Path, names: Sequence[str], *, without: str) -> bool:
    if path.stat().st_size > _MAX_TABLE_BYTES:
        return False
    try:
        rows = read_cells(path)
    except BeatforestError:
        return False
    start = _find_header(rows, names)
    return start is not None and without not in _keys(rows[start])


def _find_header(rows: Sequence[Sequence[str]], names: Sequence[str]) -> int | None:
    wanted = set(_keys(names))
    top = enumerate(rows[:_HEADER_SEARCH_ROWS])
    return next((number for number, row in top if wanted <= set(_keys(row))), None)


def _keys(cells: Sequence[str]) -> list[str]:
    """Column names as they are compared: "Time (s)" is time_s."""
    return [re.sub(r"[\W_]", "", cell.casefold()) for cell in cells]


def _is_comment(row: Sequence[str]) -> bool:
    """Not so a spreadsheet's #VALUE! or #N/A, which must not vanish with its row."""
    return row[0] == "#" or row[0].startswith("# ")
