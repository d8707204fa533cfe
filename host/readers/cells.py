"""Small tables, such as lists of labels: text in any dialect, or a workbook's first sheet.

Their cells hold names, so they come back as they were written. The csv module would let one stray
quote swallow the rows below it; here a quote counts only if it both opens and closes a cell.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from .formats.workbook import sheet_texts
from .problems import explained
from .source import ZIP_MAGIC, open_source
from .text.decoding import blocks_of, open_text
from .text.dialect import plain_numbers
from .text.values import parse_number

Rows = list[list[str]]

# In the order of trial. Each is a set of characters, as East Asian keyboards type wide ones.
_BLANKS = " \t"
_SEPARATORS = ("\t", ";\uff1b", "|", ",", ",\uff0c", _BLANKS, ":")
_NO_CONTENT = re.compile(r"(?m)[\0\ufeff]|^```\w*$")  # padding, marks, and a pasted table's fence
_JUDGED_CHARACTERS = 1 << 16


def read_cells(path: Path, has_header: Callable[[Rows], bool] | None = None) -> Rows:
    """The rows that are not blank, without the quotes and spaces around their cells.

    The separator is the first that gives the header, or else the one that splits the most rows.
    """
    with explained(path):
        source = open_source(path)
        if not source.size_bytes:
            return []
        if source.read(0, len(ZIP_MAGIC)) == ZIP_MAGIC:
            text = next(iter(sheet_texts(source)), "")
            if "\t" in text:  # else a text table may have been pasted into one column
                return [line.split("\t") for line in text.split("\n") if line.strip()]
        else:
            with open_text(source) as file:
                text = "".join(blocks_of(file))
    text = _NO_CONTENT.sub("", text)
    return _rows(text, _separator(text[:_JUDGED_CHARACTERS], has_header))


def parse_numbers(cells: Sequence[str]) -> list[float | None]:
    """A column's values, None where a cell has none. Only the column can tell what 1,234 is."""
    return [parse_number(cell) for cell in plain_numbers(cells)]


def _separator(head: str, has_header: Callable[[Rows], bool] | None) -> str:
    readings = {separator: _rows(head, separator) for separator in _SEPARATORS}
    for separator, rows in readings.items():
        if has_header and has_header(rows):
            return separator
    return max(readings, key=lambda separator: sum(len(row) > 1 for row in readings[separator]))


def _rows(text: str, separator: str) -> Rows:
    """A spreadsheet that expects another separator saves a whole row as one quoted cell."""
    rows: Rows = []
    for row in _split(text, separator):
        rows += _split(row[0], separator) if len(row) == 1 else [row]
    return rows


def _split(text: str, separator: str) -> Rows:
    rows: Rows = [[]]
    for cell in _cell_pattern(separator).finditer(text + "\n"):
        rows[-1].append(_unquoted(cell).strip())
        if cell["line_end"]:
            rows.append([])
    return [row for row in rows if any(row)]


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    padding = r"[^\S\n\t]*+" if separator == "\t" else r"[^\S\n]*+"
    between = r"(?<=[ \t])" if separator == _BLANKS else f"[{separator}]"
    return re.compile(
        rf"""{padding}
        (?: "(?!{padding}\n) (?P<double> (?:[^"]|"")*+ ) "  # alone, it is a ditto mark or a label
          | ' (?P<single> (?:(?![{separator}]{padding}').){{0,1000}}? ) '
          | (?P<bare> [^{separator}\n]*+ )
        ) {padding} (?: (?P<line_end>\n) | {between} )""",
        re.VERBOSE,
    )


def _unquoted(cell: re.Match[str]) -> str:
    if cell["double"] is not None:
        return cell["double"].replace('""', '"')
    if cell["single"] is not None:
        return cell["single"].replace("''", "'")
    return cell["bare"]
