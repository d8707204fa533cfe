"""The data lines of a table, as numbers. Clean blocks go through pandas, others line by line."""

import csv
import io
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...recording import Floats
from ..guessing.marks import MAX_MARKS
from ..guessing.vocabulary import LEAD_OFF, folded
from ..limits import check_value_count
from ..packing import PackedValues
from ..problems import UnreadableError
from .stamps import StampParser
from .values import STAMP_CHARACTERS, Kind, is_comment, kind_of, parse_number

# So many lines in a row without data stand for missing samples. Fewer are spacing or messages.
_GAP_LINES = 10
_MAX_STRAY_LINES = 100_000


Cells = dict[int, NDArray[Any]]


class RowParser:
    """Takes blocks in order, and collects the columns that hold numbers, stamps or marks."""

    def __init__(self, kinds: Sequence[Kind], first_line: int, marks: Sequence[int] = ()) -> None:
        self._data = [i for i, kind in enumerate(kinds) if kind in {Kind.NUMBER, Kind.STAMP}]
        self._stamps = {i: StampParser() for i, kind in enumerate(kinds) if kind is Kind.STAMP}
        self._numbers = [i for i in self._data if i not in self._stamps]
        self._width = len(kinds)
        self.words: dict[int, list[str]] = {index: [] for index in marks}
        self.columns = {index: PackedValues() for index in sorted([*self._data, *marks])}
        self._texts = {*self._stamps, *marks}
        self._line = first_line
        self._rows = 0
        self._idle_lines = 0  # since the last data
        self._stray_lines = 0
        self._unreadable: list[int] = []

    def take(self, block: str) -> None:
        """Normalised lines."""
        is_suspect = "\0" in block or "off" in block.lower()
        cells = None if is_suspect else self._clean_cells(block.encode(errors="replace"), "\t")
        if cells is None:
            cells = self._mended_cells(block.removesuffix("\n").split("\n"))
        self._line += block.count("\n")
        self._keep(cells)

    def take_plain(self, block: bytes, separator: str) -> bool:
        """Lines that need no normalising. False, with nothing taken, unless all are whole rows."""
        cells = self._clean_cells(block, separator)
        if cells is not None:
            self._line += self._keep(cells)
        return cells is not None

    def leave_out(self, line_numbers: Sequence[int]) -> None:
        """Damaged lines above the first block."""
        self._unreadable += line_numbers

    def warnings(self) -> list[str]:
        if not self._unreadable:
            return []
        return [
            f"{len(self._unreadable)} of its lines are text or damaged, and are left out. "
            f"The first is line {self._unreadable[0]}."
        ]

    def _keep(self, cells: Cells) -> int:
        count = len(cells[self._data[0]])
        self._rows += count
        check_value_count(self._rows * len(self.columns))
        for index, column in self.columns.items() if count else ():
            if index in self._stamps:
                column.append(self._stamps[index].seconds(cells[index]))
            elif index in self.words:
                column.append(_codes(cells[index], self.words[index]))
            else:
                column.append(cells[index])
        return count

    def _typed(self, index: int, cells: object) -> NDArray[Any]:
        return np.asarray(cells, f"U{STAMP_CHARACTERS}" if index in self._texts else "f8")

    def _clean_cells(self, block: bytes, separator: str) -> Cells | None:
        """None unless every line is a whole row."""
        import pandas

        # pandas takes the number of columns from the first line.
        first_line = io.BytesIO(block).readline()
        if self._idle_lines or first_line.count(separator.encode()) < max(self.columns):
            return None
        try:
            frame = pandas.read_csv(
                io.BytesIO(block),
                sep=separator,
                header=None,
                usecols=list(self.columns),
                dtype={index: object if index in self._texts else float for index in self.columns},
                keep_default_na=False,
                na_values=["nan", "NaN"],
                na_filter=b"a" in block,  # or it looks up every cell in vain
                skip_blank_lines=False,
                quoting=csv.QUOTE_NONE,
                low_memory=False,
            )
        except ValueError:
            return None
        return {index: self._typed(index, frame[index].to_numpy()) for index in self.columns}

    def _mended_cells(self, lines: list[str]) -> Cells:
        rows = self._mended_rows(lines)
        return {
            index: self._typed(index, [row[place] for row in rows])
            for place, index in enumerate(self.columns)
        }

    def _mended_rows(self, lines: list[str]) -> list[tuple[float | str, ...]]:
        missing = tuple("" if index in self._texts else np.nan for index in self.columns)
        rows: list[tuple[float | str, ...]] = []
        for number, line in enumerate(lines, self._line):
            if line.strip() and is_comment(line):
                self._stray_lines += 1
            elif (row := self._row(line)) is None:
                self._idle_lines += 1
                self._stray_lines += 1
                self._unreadable += [number] * bool(line.strip())
            else:
                rows += [missing] * self._idle_lines * (self._idle_lines >= _GAP_LINES) + [row]
                self._idle_lines = 0
            if self._stray_lines > _MAX_STRAY_LINES + 20 * (self._rows + len(rows)):
                raise UnreadableError(
                    f"is mostly blank lines or text, past the limit of {_MAX_STRAY_LINES:,} such "
                    "lines. Keep only the table of samples."
                )
        return rows

    def _row(self, line: str) -> tuple[float | str, ...] | None:
        """None for a line that is no sample: a blank, a message or a repeated header."""
        cells = line.split("\t")
        numbers = self._numbers[: bisect_left(self._numbers, len(cells))]  # a line may be short
        values = {i: value for i in numbers if (value := parse_number(cells[i])) is not None}
        if len(values) < len(self._numbers):
            present = self._data[: bisect_left(self._data, len(cells))]
            kinds = [kind_of(cells[index]) for index in present] or [Kind.EMPTY]
            is_timed_blank = Kind.STAMP in kinds and Kind.TEXT not in kinds
            if kinds[0] is Kind.TEXT or not (values or Kind.MISSING in kinds or is_timed_blank):
                return None
        if "off" in line.lower() and LEAD_OFF.search(folded(line)):
            values = {}
        cells += [""] * (self._width - len(cells))
        return tuple(cells[i] if i in self._texts else values.get(i, np.nan) for i in self.columns)


def _codes(cells: NDArray[np.str_], words: list[str]) -> Floats:
    """Each cell's place among the words, which gain the new ones. NaN once they are too many."""
    found, places = np.unique(np.strings.strip(cells), return_inverse=True)
    words += [word for word in found.tolist() if word not in words][: MAX_MARKS - len(words)]
    return np.array([words.index(word) if word in words else np.nan for word in found], float)[
        places
    ]
