"""Spoiled lines among a table's first rows, which would otherwise pass for part of its heading."""

import re
from collections.abc import Callable, Sequence

from ..guessing.vocabulary import INDEX, SIGNAL, TIME, folded_name, known_words, names_an_ecg
from .values import DATE, Kind, is_comment, kind_of

_DIGIT = re.compile(r"\d")


def early_rows(
    lines: Sequence[str], first: int, width: int, is_row: Callable[[str], bool]
) -> list[int]:
    """The lines just above line `first` that belong to the data, whole or not, in order.

    A garbled number shows that by itself. A message looks like a title or a setting, so it counts
    only if the names of the columns stand above it.
    """
    found: list[int] = []
    sure_count = 0
    for number in reversed(range(first)):
        line = lines[number]
        cells = [cell.strip() for cell in line.rstrip().split("\t")]
        if not any(cells):
            continue
        if is_row(line) or (not _is_setting(line) and _is_garbled(cells)):
            sure_count += sure_count == len(found)
        elif len(cells) >= width > 1 and _are_names(cells):
            while found and not _has_number(lines[found[-1]]) and len(found) > sure_count:
                found.pop()  # a rule, or a second line of names
            return found[::-1]
        elif _is_setting(line) or (len(cells) >= width and known_words(line)):
            break
        found.append(number)
    return found[:sure_count][::-1]


def _has_number(line: str) -> bool:
    return Kind.NUMBER in map(kind_of, line.split("\t"))


def _is_setting(line: str) -> bool:
    """As are "250 Hz", a date and a comment."""
    has_word = any(len(word) > 1 for word in known_words(line)) and _DIGIT.search(line)
    is_date = all(DATE.fullmatch(part) or kind_of(part) is Kind.STAMP for part in line.split())
    return bool(has_word or is_date or is_comment(line))


def _is_garbled(cells: Sequence[str]) -> bool:
    """As in "0.1x2", or in "0.004, ERR", which begins as a row does."""
    texts = [cell for cell in cells if kind_of(cell) is Kind.TEXT]
    return bool(texts) and (
        kind_of(cells[0]) in {Kind.NUMBER, Kind.STAMP}
        or all(sum(map(str.isdigit, text)) > sum(map(str.isalpha, text)) for text in texts)
    )


def _are_names(cells: Sequence[str]) -> bool:
    """Of a time or an index, and of a signal: two words alone may be a key and its value."""
    names = [folded_name(cell) for cell in cells]
    return (
        all(kind_of(cell) in {Kind.TEXT, Kind.EMPTY} for cell in cells)
        and any(TIME.search(name) or INDEX.search(name) for name in names)
        and (any(map(names_an_ecg, cells)) or any(map(SIGNAL.search, names)))
    )
