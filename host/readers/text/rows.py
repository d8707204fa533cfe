"""The data lines of a table, as numbers. Clean blocks go through pandas, others line by line."""

import csv
import io
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...recording import Floats
from ..guessing.vocabulary import LEAD_OFF, folded
from ..limits import check_value_count
from ..problems import UnreadableError
from .layout import is_comment
from .stamps import StampParser
from .values import STAMP_CHARACTERS, Kind, kind_of, parse_number

# So many lines in a row without data stand for missing samples. Fewer are spacing or messages.
_GAP_LINES = 10
_MAX_STRAY_LINES = 100_000


class RowParser:
    """Takes normalised blocks in order, and collects the columns that hold numbers or stamps."""

    def __init__(self, kinds: Sequence[Kind], first_line: int) -> None:
        self.used = [i for i, kind in enumerate(kinds) if kind in {Kind.NUMBER, Kind.STAMP}]
        self._stamps = {i: StampParser() for i, kind in enumerate(kinds) if kind is Kind.STAMP}
        self._numbers = [i for i in self.used if i not in self._stamps]
        self._width = len(kinds)
        self._dtype = np.dtype(
            [(str(i), f"U{STAMP_CHARACTERS}" if i in self._stamps else "f8") for i in self.used]
        )
        self._parts: dict[int, list[Floats]] = {i: [] for i in self.used}
        self._line = first_line
        self._rows = 0
        self._idle_lines = 0  # since the last data
        self._stray_lines = 0
        self._unreadable: list[int] = []

    def take(self, block: str) -> None:
        rows = self._clean_rows(block)
        if rows is None:
            rows = np.array(self._mended_rows(block.removesuffix("\n").split("\n")), self._dtype)
        self._line += block.count("\n")
        self._rows += len(rows)
        check_value_count(self._rows * len(self.used))
        for index, parts in self._parts.items():
            cells = rows[str(index)]
            parser = self._stamps.get(index)
            parts.append(parser.seconds(cells) if parser and len(cells) else cells.astype(float))

    def column(self, index: int) -> Floats:
        """A whole column. It can be had once: its blocks are let go, to halve the memory."""
        return np.concatenate(self._parts.pop(index))

    def warnings(self) -> list[str]:
        if not self._unreadable:
            return []
        return [
            f"{len(self._unreadable)} of its lines are text or damaged, and are left out. "
            f"The first is line {self._unreadable[0]}."
        ]

    def _clean_rows(self, block: str) -> NDArray[np.void] | None:
        """None unless every line is a whole row."""
        import pandas

        if self._idle_lines or "\0" in block or "off" in block.lower():
            return None
        try:
            frame = pandas.read_csv(
                io.BytesIO(block.encode(errors="replace")),
                sep="\t",
                header=None,
                usecols=self.used,
                dtype={index: object if index in self._stamps else float for index in self.used},
                keep_default_na=False,
                na_values=["nan", "NaN"],
                skip_blank_lines=False,
                quoting=csv.QUOTE_NONE,
                low_memory=False,
            )
        except ValueError:
            return None
        rows = np.empty(len(frame), self._dtype)
        for index in self.used:
            rows[str(index)] = frame[index].to_numpy()
        return rows

    def _mended_rows(self, lines: list[str]) -> list[tuple[float | str, ...]]:
        missing = tuple("" if index in self._stamps else np.nan for index in self.used)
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
        cells += [""] * (self._width - len(cells))
        values = {i: value for i in self._numbers if (value := parse_number(cells[i])) is not None}
        if len(values) < len(self._numbers):
            kinds = [kind_of(cells[index]) for index in self.used]
            is_timed_blank = Kind.STAMP in kinds and Kind.TEXT not in kinds
            if kinds[0] is Kind.TEXT or not (values or Kind.MISSING in kinds or is_timed_blank):
                return None
        if "off" in line.lower() and LEAD_OFF.search(folded(line)):
            values = {}
        return tuple(cells[i] if i in self._stamps else values.get(i, np.nan) for i in self.used)
