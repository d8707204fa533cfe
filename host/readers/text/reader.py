"""Reads a text table: learns its form from the first block of lines, then parses all blocks."""

from collections.abc import Iterator
from itertools import chain
from typing import TextIO

from ..guessing.vocabulary import names_an_ecg
from ..limits import check_value_count
from ..problems import UnreadableError
from ..table import Column, Table
from .decoding import blocks_of
from .dialect import Dialect, detect_dialect
from .header import column_headings
from .labels import detect_labels, without_labels
from .layout import detect_layout
from .long_lines import MAX_LINES, is_long, table_of_long_lines
from .rows import RowParser
from .tags import detect_tag
from .values import Kind


def read_text_table(text: TextIO) -> Table:
    blocks = blocks_of(text)
    head = next(blocks, "").rstrip("\0")
    head_lines = head.split("\n")
    labels = detect_labels(head_lines)
    dialect = detect_dialect(_unlabelled(head, labels).split("\n"))
    lines = dialect.normalised(_unlabelled(head, labels)).split("\n")
    filled = [line for line in lines if line.strip()]
    if len(filled) <= 2 * MAX_LINES and any(map(is_long, filled)):
        return _read_long_lines(head, blocks, dialect)

    if tag := detect_tag(lines):
        lines = tag.only_ecg("\n".join(lines)).split("\n")
    layout = detect_layout(lines)
    preamble = head_lines[: layout.first_row]
    width = len(layout.kinds)
    if labels:
        names, units = ([""] * width + list(labels))[-width:], [""] * width
    else:
        names, units = column_headings(preamble, dialect, width)
    # An ECG column may begin with minutes of nothing.
    kinds = [
        Kind.NUMBER if kind is Kind.EMPTY and names_an_ecg(name) else kind
        for kind, name in zip(layout.kinds, names, strict=True)
    ]
    parser = RowParser(kinds, layout.first_row + 1)
    parser.take("\n".join(lines[layout.first_row :]))
    for block in blocks:
        block = dialect.normalised(_unlabelled(block, labels))
        parser.take(tag.only_ecg(block) if tag else block)
    columns = tuple(
        Column(names[i], parser.column(i), units[i], kinds[i] is Kind.STAMP, number=i + 1)
        for i in parser.used
    )
    warnings = parser.warnings()
    if tag:
        warnings.append(f"it mixes several signals, and only the rows marked {tag.ecg} are used.")
    return Table(columns, tuple(preamble), tuple(warnings))


def _unlabelled(block: str, labels: tuple[str, ...]) -> str:
    return (
        "\n".join(without_labels(line, labels) for line in block.split("\n")) if labels else block
    )


def _read_long_lines(head: str, blocks: Iterator[str], dialect: Dialect) -> Table:
    lines: list[str] = []
    notes: list[str] = []
    for block in chain([head], blocks):
        check_value_count(sum(map(len, lines)))
        for raw, line in zip(block.split("\n"), dialect.normalised(block).split("\n"), strict=True):
            if line.strip():
                lines.append(line)
                notes += [] if is_long(line) else [raw]
            if len(lines) > 2 * MAX_LINES:
                raise UnreadableError(
                    f"has very long lines, and more than the limit of {MAX_LINES} of them. "
                    "Write one sample on each line."
                )
    return table_of_long_lines(lines, notes)
