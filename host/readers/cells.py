"""Small tables, such as lists of labels: text in any dialect, or a workbook's first sheet."""

from pathlib import Path

from .formats.workbook import sheet_texts
from .problems import explained
from .source import ZIP_MAGIC, open_source
from .text.decoding import blocks_of, open_text
from .text.dialect import detect_dialect
from .text.values import parse_number

__all__ = ["parse_number", "read_cells"]


def read_cells(path: Path) -> list[list[str]]:
    """The rows that are not blank, without quotes, and with decimal commas made points."""
    with explained(path):
        source = open_source(path)
        if source.read(0, len(ZIP_MAGIC)) == ZIP_MAGIC:
            text = sheet_texts(source)[0]
        else:
            with open_text(source) as file:
                text = "".join(blocks_of(file))
    lines = detect_dialect(text.split("\n")).normalised(text).split("\n")
    return [[cell.strip() for cell in line.split("\t")] for line in lines if line.strip()]
