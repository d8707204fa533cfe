"""Reads a text table: learns its form from the first block of lines, then parses all blocks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TextIO

from ..guessing.marks import mixing_warning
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
from .tags import LEFT_OUT, Tag, cell_of, columns_of_words, detect_tag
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

    tag = detect_tag(lines)
    own_lines = tag.only_ecg("\n".join(lines)).split("\n") if tag else lines
    layout = detect_layout(own_lines)
    preamble = head_lines[: min(layout.spoiled, default=layout.first_row)]
    if tag:
        preamble = _without_foreign_rows(preamble, lines, own_lines, tag)
    rows = own_lines[layout.first_row :]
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
    parser = RowParser(kinds, layout.first_row + 1, [] if tag else columns_of_words(rows, kinds))
    parser.leave_out([index + 1 for index in layout.spoiled])
    parser.take("\n".join(rows))
    is_mixed = LEFT_OUT in rows
    for block in blocks:
        plain = None if labels or tag else dialect.plain_bytes(block)
        if plain is None or not parser.take_plain(plain, dialect.separator):
            block = dialect.normalised(_unlabelled(block, labels))
            block = tag.only_ecg(block) if tag else block
            is_mixed |= bool(tag) and LEFT_OUT in block
            parser.take(block)
    columns = tuple(
        Column(
            names[i],
            values,
            units[i],
            kinds[i] is Kind.STAMP,
            i + 1,
            tuple(parser.words.get(i, ())),
        )
        for i, values in parser.columns.items()
    )
    mixing = [mixing_warning(f"marked {tag.ecg}")] if tag and is_mixed else []
    return Table(columns, tuple(preamble), (*parser.warnings(), *mixing))


def _without_foreign_rows(
    preamble: Sequence[str], lines: Sequence[str], own_lines: Sequence[str], tag: Tag
) -> list[str]:
    """Another sensor may have begun first. Unlike a setting's name, its word comes again."""
    words = [
        cell_of(line, tag.column) if own == LEFT_OUT else ""
        for line, own in zip(lines, own_lines, strict=True)
    ]
    counts = Counter(filter(None, words))
    return [line for line, word in zip(preamble, words, strict=False) if counts[word] < 2]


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
