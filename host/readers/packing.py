"""Long columns in little memory, and ways to work through any column a chunk at a time.

Numbers from text have few decimals, so most fit in one, two or four bytes with nothing lost.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..recording import ArrayReader, Floats, SampleReader

Mask = NDArray[np.bool_]

_CHUNK_ROWS = 1 << 16  # stays in the processor's cache
_SCALES = 10.0 ** np.arange(10)
_TRIED_VALUES = 256


@dataclass(frozen=True)
class _Block:
    """Value = (code + lowest) / scale, unless the codes are the values themselves."""

    codes: NDArray[Any]
    lowest: float = 0.0
    scale: float = 1.0
    missing: int | None = None

    def values(self, part: slice) -> Floats:
        codes = self.codes[part]
        values = codes.astype(np.float64)
        if codes.dtype.kind == "u":
            values += self.lowest
            values /= self.scale
        if self.missing is not None:
            values[codes == self.missing] = np.nan
        return values


class PackedValues:
    """Floats that are read by forward slices, as an array's are."""

    def __init__(self, blocks: Iterable[Floats] = ()) -> None:
        self._blocks: list[_Block] = []
        self._starts = [0]
        for block in blocks:
            self.append(block)

    def append(self, values: Floats) -> None:
        if len(values):
            self._blocks.append(_packed(values))
            self._starts.append(len(self) + len(values))

    def __len__(self) -> int:
        return self._starts[-1]

    def __getitem__(self, rows: slice) -> Floats:
        row, stop, step = rows.indices(len(self))
        parts = []
        while row < stop:
            index = bisect_right(self._starts, row) - 1
            first = self._starts[index]
            parts.append(self._blocks[index].values(slice(row - first, stop - first, step)))
            row += len(parts[-1]) * step
        return parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0), *parts])

    def read(self, start: int, stop: int) -> Floats:
        return self[start:stop]


Values = NDArray[Any] | PackedValues


def reader_of(values: Values) -> SampleReader:
    return values.read if isinstance(values, PackedValues) else ArrayReader(values)


def floats(values: Values, start: int, stop: int) -> Floats:
    return np.asarray(values[start:stop], np.float64)


def chunks(values: Values) -> Iterator[tuple[slice, Floats]]:
    """Each chunk with the rows that it holds."""
    for start in range(0, len(values), _CHUNK_ROWS):
        yield slice(start, start + _CHUNK_ROWS), floats(values, start, start + _CHUNK_ROWS)


def where(values: Values, test: Callable[[Floats], Mask]) -> Mask:
    found = np.empty(len(values), bool)
    for rows, chunk in chunks(values):
        found[rows] = test(chunk)
    return found


def highest(values: Values) -> float:
    """NaN if all are missing."""
    return float(np.fmax.reduce([np.fmax.reduce(chunk) for _, chunk in chunks(values)]))


def only(values: Values, kept: Mask) -> PackedValues:
    return PackedValues(chunk[kept[rows]] for rows, chunk in chunks(values))


def blanked(values: Values, missing: Mask) -> PackedValues:
    return PackedValues(np.where(missing[rows], np.nan, chunk) for rows, chunk in chunks(values))


def backwards(values: Values) -> PackedValues:
    stops = range(len(values), 0, -_CHUNK_ROWS)
    return PackedValues(floats(values, max(0, stop - _CHUNK_ROWS), stop)[::-1] for stop in stops)


def _packed(values: Floats) -> _Block:
    missing = np.isnan(values)
    known = values[~missing] if missing.any() else values
    if not len(known):
        return _Block(np.zeros(len(values), np.uint8), missing=0)
    tried = known[:: len(known) // _TRIED_VALUES + 1, None]
    for scale in _SCALES[(np.rint(tried * _SCALES) / _SCALES == tried).all(axis=0)]:
        whole = np.rint(known * scale)
        lowest, span = whole.min(), np.ptp(whole)
        if not (span < np.iinfo(np.uint32).max and abs(lowest) < 2**52):
            break
        if np.array_equal(whole / scale, known):
            spare = int(span) + 1
            codes = (whole - lowest).astype(np.min_scalar_type(spare))
            if known is values:
                return _Block(codes, lowest, scale)
            spread = np.full(len(values), spare, codes.dtype)
            spread[~missing] = codes
            return _Block(spread, lowest, scale, spare)
    return _Block(values.copy())
