"""Small text tables, such as lists of labels, in any encoding and dialect."""

from pathlib import Path

from .problems import explained
from .source import open_source
from .text.decoding import blocks_of, open_text
from .text.dialect import detect_dialect
from .text.values import parse_number

__all__ = ["parse_number", "read_cells"]


def read_cells(path: Path) -> list[list[str]]:
    """The rows that are not blank, without quotes, and with decimal commas made points."""
    with explained(path), open_text(open_source(path)) as file:
        text = "".join(blocks_of(file))
    lines = detect_dialect(text.split("\n")).normalised(text).split("\n")
    return [[cell.strip() for cell in line.split("\t")] for line in lines if line.strip()]
