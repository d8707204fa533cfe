"""The names and units of a table's columns, from the lines above the data."""

import json
import re
from collections.abc import Iterator, Sequence

from ..guessing.units import is_unit
from ..guessing.vocabulary import LEAD, NAMES, PERSONAL, folded, known_words, names_an_ecg
from .dialect import SPACES, Dialect
from .values import Kind, kind_of

_HEADER_LINES = 6
_LONGEST_NAME = 80
_NEXT_OBJECT = re.compile(r'": ?\{')


def column_headings(
    preamble: Sequence[str], dialect: Dialect, width: int
) -> tuple[list[str], list[str]]:
    """A name and a unit for each column, "" where there is none."""
    lines = [line for line in preamble if re.search(r"\w", line)]
    rows = [row for line in lines[::-1][:_HEADER_LINES] if (row := _split(line, dialect, width))]
    units = next((row for row in rows if _is_units(row)), [""] * width)
    rows = [row for row in rows if row is not units and not _is_personal(row)]
    names = _listed_in_json(lines, width) or _best_names(rows, lines, dialect, width)
    return [name[:_LONGEST_NAME] for name in names], units


def _best_names(
    rows: list[list[str]], lines: Sequence[str], dialect: Dialect, width: int
) -> list[str]:
    if width == 1:
        return [_single_name(lines)]
    best = max(rows, key=lambda row: sum(bool(known_words(cell)) for cell in row), default=None)
    if best is None:
        return [""] * width
    # Two unknown words may be a key and its value, such as a person's name.
    is_sure = width > 2 or any(map(known_words, best)) or len(lines) == 1
    return best if is_sure else [""] * width


def _single_name(lines: Sequence[str]) -> str:
    """Any line could head a single column, so take only what is plainly the name of a signal."""
    for distance, line in enumerate(reversed(lines)):
        cells = re.sub(r"[:\uff1a=,;\t]+", "\t", _bare(line).replace('"', ""))
        key, _, value = map(str.strip, cells.partition("\t"))
        is_naming = LEAD.match(folded(key)) or NAMES.fullmatch(folded(key))
        if is_naming and value and kind_of(value) is Kind.TEXT:
            return value
        words = [word for word in key.split() if not is_unit(word)]
        is_plain = len(words) == len(lines) == 1 or all(map(known_words, words))
        if distance < 2 and not value and words and is_plain and not _is_personal([key]):
            return key.strip("'")
    return ""


def _split(line: str, dialect: Dialect, width: int) -> list[str] | None:
    """The line's cells, if some way of splitting it gives one name for each column."""
    line = _bare(line)
    key, colon, listed = line.partition(":")
    if colon and NAMES.fullmatch(folded(key).strip()):
        line = listed.lstrip("= \t")
    for cells in _splittings(line, dialect):
        while len(cells) > width and not cells[-1]:
            cells.pop()
        if len(cells) == width and sum(kind_of(c) is Kind.NUMBER for c in cells) < width / 2:
            return cells
    cells = next(_splittings(line, dialect))
    # Optional columns at the right may be empty in every row.
    return cells[:width] if len(cells) > width > 1 and dialect.separator != SPACES else None


def _splittings(line: str, dialect: Dialect) -> Iterator[list[str]]:
    for separator in (dialect.separator, "\t", ",", ";"):
        cells = Dialect(separator, dialect.quoted).split(line).split("\t")
        if separator == SPACES:
            cells = re.split(r"\t(?![(\[])", "\t".join(cells))  # a unit stays with its name
        yield [cell.replace("\t", " ").strip() for cell in cells]
    yield re.split(r"\s{2,}", line.strip())


def _bare(line: str) -> str:
    """Without its comment mark."""
    return re.sub(r"^(?:[#%]+|//)(?![,;\t])\s*", "", line.strip(" \ufeff"))


def _is_units(row: list[str]) -> bool:
    return 2 * sum(map(is_unit, row)) > sum(map(bool, row)) and not any(map(names_an_ecg, row))


def _is_personal(row: list[str]) -> bool:
    return len(row) <= 2 and bool(PERSONAL.search(folded(row[0])))


def _listed_in_json(lines: Sequence[str], width: int) -> list[str] | None:
    """Names from a JSON comment that lists the columns, and perhaps the sensor on each."""
    for line in lines:
        objects = [_name_lists(part) for part in [line, *_NEXT_OBJECT.split(line)] if "[" in part]
        whole, devices = objects[:1], objects[1:]  # several devices have their columns side by side
        joined = [name for lists in devices for name in max(lists, key=len, default=[])]
        for names in (*(names for lists in whole for names in lists), joined):
            if len(names) == width:
                return names
    return None


def _name_lists(text: str) -> list[list[str]]:
    lists: dict[str, list[str]] = {}
    for key, listed in re.findall(r'"([\w ]{1,20})": ?(\[[^][]*\])', text):
        try:
            items = json.loads(listed)
        except (ValueError, RecursionError):
            continue
        lists[key] = [str(item) for item in items]
    sensors = dict(zip(lists.get("label", ()), lists.get("sensor", ()), strict=False))
    return [
        [f"{name} {sensors.get(name, '')}".strip() for name in names]
        for key, names in lists.items()
        if NAMES.fullmatch(key.lower()) and names and not names[0].isdigit()
    ]
