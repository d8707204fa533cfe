"""Excel workbooks. Each sheet is read as the text table that it shows."""

import datetime
import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ..limits import check_column_count, check_value_count
from ..problems import NoSamplesError, UnreadableError, library_parsing
from ..source import Source, open_archive
from ..table import Table
from ..text.reader import read_text_table

_MAX_ROWS = 1 << 20  # Excel's own limit


def read_workbook(source: Source) -> list[Table]:
    """A table for each sheet with samples. The other sheets may still give the rate or unit."""
    tables: list[Table] = []
    notes: list[str] = []
    for text in sheet_texts(source):
        try:
            tables.append(read_text_table(io.StringIO(text)))
        except NoSamplesError:
            notes += text.splitlines()
    return [replace(table, notes=(*table.notes, *notes)) for table in tables]


def sheet_texts(source: Source) -> list[str]:
    """Each sheet as lines of tab-separated cells."""
    import openpyxl

    with open_archive(source), source.open() as file, warnings.catch_warnings(action="ignore"):
        with library_parsing():
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        return [_sheet_text(sheet) for sheet in book.worksheets]


def _sheet_text(sheet: Any) -> str:
    rows: list[list[str]] = []
    for row in _rows_of(sheet):
        check_column_count(len(row))
        if len(rows) == _MAX_ROWS:
            raise UnreadableError(f"has more than the limit of {_MAX_ROWS:,} rows. Save it as CSV.")
        rows.append([_cell_text(cell) for cell in row])
    width = max(map(len, rows), default=0)
    check_value_count(width * len(rows))
    return "".join("\t".join(row + [""] * (width - len(row))) + "\n" for row in rows)


def _rows_of(sheet: Any) -> Iterator[tuple[object, ...]]:
    """The sheet is parsed as its rows are asked for. The caller's errors do not come in here."""
    sheet.reset_dimensions()  # the stated size is often wrong
    with library_parsing():
        yield from sheet.iter_rows(values_only=True)


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="microseconds")
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if cell is None else " ".join(str(cell).split())
