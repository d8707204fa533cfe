"""Tables in which sensors take turns, and a word in each row says whose it is: `ECG,512`.

The other sensors' rows may have another shape, so they go before the table's layout is learned.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ..guessing.marks import MAX_MARKS, ecg_mark
from .decoding import sample_of
from .values import Kind, kind_of

LEFT_OUT = "#\1"  # a comment that no file has

_SAMPLE_LINES = 300
_MAX_COLUMNS = 64
_MIN_ROWS = 10
_MIN_TAGGED_SHARE = 0.8


@dataclass(frozen=True)
class Tag:
    column: int
    ecg: str

    def only_ecg(self, block: str) -> str:
        """The normalised lines, with those of the other sensors made comments."""
        return "\n".join(LEFT_OUT if self._is_foreign(x) else x for x in block.split("\n"))

    def _is_foreign(self, line: str) -> bool:
        word = cell_of(line, self.column)
        if word == self.ecg or _letters(word) == _letters(self.ecg):
            return False
        return kind_of(word) is Kind.TEXT and _has_number(line)


def detect_tag(lines: Sequence[str]) -> Tag | None:
    sample = [line for line in sample_of(lines, _SAMPLE_LINES) if _has_number(line)]
    for column in range(min(_MAX_COLUMNS, max((x.count("\t") + 1 for x in sample), default=0))):
        counts = Counter(cell_of(line, column) for line in sample)
        words = Counter({word: n for word, n in counts.items() if kind_of(word) is Kind.TEXT})
        ecg = ecg_mark(words) if words.total() >= _MIN_TAGGED_SHARE * len(sample) else None
        if ecg is not None and words[ecg] >= _MIN_ROWS:
            return Tag(column, ecg)
    return None


def columns_of_words(rows: Sequence[str], kinds: Sequence[Kind]) -> list[int]:
    """The columns that hold a few words over and over, and so may mark whose row it is."""
    unused = [i for i, kind in enumerate(kinds) if kind in {Kind.TEXT, Kind.EMPTY}][:_MAX_COLUMNS]
    whole = [row for row in rows if row.count("\t") >= len(kinds) - 1] if unused else []
    return [i for i in unused if 1 < len({cell_of(row, i) for row in whole}) <= MAX_MARKS]


def cell_of(line: str, column: int) -> str:
    cells = line.split("\t", column + 1)
    return cells[column].strip() if column < len(cells) else ""


def _letters(word: str) -> str:
    return "".join(filter(str.isalnum, word.casefold()))


def _has_number(line: str) -> bool:
    return any(kind_of(cell) is Kind.NUMBER for cell in line.split("\t", _MAX_COLUMNS))
