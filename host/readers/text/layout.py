"""Where the data begins in a text table, and what each column holds."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import takewhile, zip_longest

from ..limits import MAX_PREAMBLE_LINES, check_column_count
from ..problems import NoSamplesError
from .decoding import sample_of
from .early_rows import early_rows
from .values import Kind, is_comment, kind_of

MIN_ROWS = 32

_SAMPLE_ROWS = 600
_CONFIRMING_ROWS = 10
_ABSENT = {Kind.MISSING, Kind.EMPTY}


@dataclass(frozen=True)
class Layout:
    first_row: int
    kinds: tuple[Kind, ...]  # NUMBER, STAMP, TEXT, or EMPTY if the first rows hold next to nothing
    spoiled: tuple[int, ...]  # the damaged rows just above the first


def detect_layout(lines: Sequence[str]) -> Layout:
    """From normalised lines. The data is the commonest kind of line that has a number in it."""
    some = sample_of(list(filter(str.strip, lines)), 20 * _SAMPLE_ROWS)
    filled = [line for line in some if not is_comment(line)]
    sample = [_kinds(line) for line in sample_of(filled, _SAMPLE_ROWS)]
    counts = Counter(row for row in sample if Kind.NUMBER in row)
    if not counts:
        raise NoSamplesError
    usual = _usual(counts)
    check_column_count(len(usual))
    rows = [row for row in sample if _fits(row, usual)]
    if len(rows) < MIN_ROWS:
        raise NoSamplesError
    kinds = [_column_kind(column) for column in zip_longest(*rows, fillvalue=Kind.EMPTY)]
    check_column_count(sum(kind in {Kind.NUMBER, Kind.STAMP} for kind in kinds))
    run_start, is_row = _first_run(lines, usual), partial(_is_whole_row, usual)
    if (marks_start := _with_leading_marks(lines, run_start)) < run_start:
        return Layout(marks_start, tuple(kinds), ())
    early = [*early_rows(lines, run_start, len(usual), is_row), run_start]
    spoiled = tuple(takewhile(lambda number: not is_row(lines[number]), early))
    return Layout(early[len(spoiled)], tuple(kinds), spoiled)


def _kinds(line: str) -> tuple[Kind, ...]:
    return tuple(map(kind_of, line.rstrip().split("\t")))


def _usual(counts: Counter[tuple[Kind, ...]]) -> tuple[Kind, ...]:
    """A lone number beside words may be the time of a long lead-off, so look for fuller rows."""
    commonest = counts.most_common(1)[0][0]
    for row, count in counts.most_common():
        is_fuller = len(row) == len(commonest) and commonest.count(Kind.NUMBER) == 1
        if is_fuller and row.count(Kind.NUMBER) > 1 and count >= MIN_ROWS:
            return row
    return commonest


def _fits(row: tuple[Kind, ...], usual: tuple[Kind, ...]) -> bool:
    """Whether a line is data, though some or all of its values may be missing."""
    return not {Kind.NUMBER, Kind.STAMP, Kind.MISSING}.isdisjoint(row) and all(
        found is expected or found in _ABSENT or expected not in {Kind.NUMBER, Kind.STAMP}
        for found, expected in zip(row, usual, strict=False)
    )


def _column_kind(cells: tuple[Kind, ...]) -> Kind:
    counts = Counter(cells)
    kind = max((Kind.NUMBER, Kind.STAMP, Kind.TEXT), key=lambda kind: counts[kind])
    return kind if counts[kind] > len(cells) / 200 else Kind.EMPTY


def _is_whole_row(usual: tuple[Kind, ...], line: str) -> bool:
    row = _kinds(line)
    is_whole = len(row) >= len(usual) or Kind.MISSING in row or line.endswith("\t")
    return is_whole and _fits(row, usual) and not is_comment(line)


def _first_run(lines: Sequence[str], usual: tuple[Kind, ...]) -> int:
    """The first line of the first run of data that only blank lines and comments interrupt."""
    run: list[int] = []
    for number, line in enumerate(lines):
        if not line.strip() or is_comment(line):
            continue
        if _fits(_kinds(line), usual) if run else _is_whole_row(usual, line):
            run.append(number)
            if len(run) == _CONFIRMING_ROWS:
                return run[0]
        elif number > MAX_PREAMBLE_LINES:
            break
        else:
            run = []
    raise NoSamplesError


def _with_leading_marks(lines: Sequence[str], first: int) -> int:
    """The same words on line after line are a lead-off mark in some language, and take time."""

    def words(line: str) -> list[str]:
        return [cell for cell in line.split("\t") if kind_of(cell) is Kind.TEXT]

    start = first
    while start and words(lines[start - 1]) == words(lines[first - 1]) != []:
        start -= 1
    return start if first - start >= _CONFIRMING_ROWS and not is_comment(lines[start]) else first
