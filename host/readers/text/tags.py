"""Tables in which sensors take turns, and a word in each row says whose it is: `ECG,512`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ..guessing.vocabulary import LEAD_II, folded_name, names_an_ecg
from .decoding import sample_of
from .values import Kind, kind_of

_SAMPLE_LINES = 300
_TAG_COLUMNS = 4
_MIN_ROWS = 10


@dataclass(frozen=True)
class Tag:
    column: int
    ecg: str
    others: frozenset[str]

    def only_ecg(self, block: str) -> str:
        """The normalised lines, with those of the other sensors made comments."""
        return "\n".join(
            "#" if _cell(line, self.column) in self.others else line for line in block.split("\n")
        )


def detect_tag(lines: Sequence[str]) -> Tag | None:
    sample = sample_of(lines, _SAMPLE_LINES)
    for column in range(_TAG_COLUMNS):
        counts = Counter(_cell(line, column) for line in sample if "\t" in line)
        tags = [tag for tag, n in counts.items() if n >= _MIN_ROWS and kind_of(tag) is Kind.TEXT]
        leads = sorted(tag for tag in tags if names_an_ecg(tag) and tag != "I")  # also a word
        if len(tags) > 1 and leads:
            ecg = next((tag for tag in leads if LEAD_II.search(folded_name(tag))), leads[0])
            others = {_cell(line, column) for line in lines} - {ecg}
            return Tag(column, ecg, frozenset(t for t in others if kind_of(t) is Kind.TEXT))
    return None


def _cell(line: str, column: int) -> str:
    cells = line.split("\t", column + 1)
    return cells[column].strip() if column < len(cells) else ""
