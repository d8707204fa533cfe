"""One ECG signal from a file, on an even time grid, whatever the file's format."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
SampleReader = Callable[[int, int], Floats]
"""Returns samples `start` up to `stop`, with NaN where one is missing."""
Span = tuple[int, int]
"""Samples from the first up to the second."""

CHUNK_SAMPLES = 1 << 20


@dataclass(frozen=True)
class Gap:
    """A stretch with no signal, in seconds from the first sample."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class Recording:
    """Samples are in millivolts if `unit` is known, else as in the file. Missing ones are NaN."""

    path: Path
    name: str
    lead: str
    unit: str  # what the file holds: "V", "mV", "uV", "nV", or "" if it does not say
    rate_hz: float
    sample_count: int
    read: SampleReader = field(repr=False, compare=False)
    rate_source: str = "the header"
    warnings: tuple[str, ...] = ()
    voids: tuple[Span, ...] = field(default=(), repr=False)  # long gaps that need not be read

    @property
    def duration_s(self) -> float:
        return self.sample_count / self.rate_hz

    def signal(self) -> Floats:
        """Every sample at once. For a file of many hours, prefer `chunks` or `read`."""
        return self.read(0, self.sample_count)

    def chunks(self) -> Iterator[Floats]:
        for start in range(0, self.sample_count, CHUNK_SAMPLES):
            yield self.read(start, min(start + CHUNK_SAMPLES, self.sample_count))

    def stored(self) -> tuple[SampleReader, int]:
        """A reader that leaves out the voids, and its number of samples."""
        return closed_up(self.read, self.sample_count, self.voids)

    def is_void(self, start: int, stop: int) -> bool:
        """Whether these samples are known to be missing, without reading them."""
        index = bisect_right(self.voids, start, key=lambda void: void[0]) - 1
        return index >= 0 and stop <= self.voids[index][1]

    def note_complete(self, start: int, stop: int) -> None:
        """Whoever found no sample missing in a range may say so, and spare `gaps` reading it."""
        spans = self._complete_spans
        if spans and spans[-1][0] <= start <= spans[-1][1]:
            start, stop = spans[-1][0], max(stop, spans.pop()[1])
        spans.append((start, stop))

    @cached_property
    def _complete_spans(self) -> list[Span]:
        return []

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        """Missing values, lead-off marks and lost packets. Finding them reads the whole signal."""
        edges: list[int] = []
        for start in range(0, self.sample_count, CHUNK_SAMPLES):
            stop = min(start + CHUNK_SAMPLES, self.sample_count)
            if any(low <= start and stop <= high for low, high in self._complete_spans):
                missing = np.array([False])
            elif self.is_void(start, stop):
                missing = np.array([True])
            else:
                missing = np.isnan(self.read(start, stop))
            changes = np.diff(missing, prepend=len(edges) % 2 == 1)
            edges += (np.flatnonzero(changes) + start).tolist()
        if len(edges) % 2:
            edges.append(self.sample_count)
        return tuple(
            Gap(start / self.rate_hz, stop / self.rate_hz)
            for start, stop in zip(edges[::2], edges[1::2], strict=True)
        )


@dataclass(frozen=True)
class ArrayReader:
    """A SampleReader over an array in memory or mapped from a file."""

    values: NDArray[np.generic]

    def __call__(self, start: int, stop: int) -> Floats:
        return self.values[start:stop].astype(np.float64)


@dataclass(frozen=True)
class _ClosedUpReader:
    read: SampleReader
    spans: list[Span]
    firsts: list[int]  # where each span begins once they are joined

    def __call__(self, start: int, stop: int) -> Floats:
        parts = [np.zeros(0)]
        for index in range(bisect_right(self.firsts, start) - 1, len(self.spans)):
            (low, high), first = self.spans[index], self.firsts[index]
            if first >= stop:
                break
            parts.append(self.read(low + max(0, start - first), min(high, low + stop - first)))
        return np.concatenate(parts)


def closed_up(read: SampleReader, count: int, voids: Sequence[Span]) -> tuple[SampleReader, int]:
    """A reader of the samples outside the voids, one after the other, and their number."""
    if not voids:
        return read, count
    edges = [0, *(edge for void in voids for edge in void), count]
    spans = [span for span in zip(edges[::2], edges[1::2], strict=True) if span[0] < span[1]]
    *firsts, total = accumulate((high - low for low, high in spans), initial=0)
    return _ClosedUpReader(read, spans, firsts), total


def bridged(samples: Floats) -> Floats:
    """The samples with a straight line drawn across each run of missing ones."""
    missing = np.isnan(samples)
    if not missing.any():
        return samples
    if missing.all():
        return np.zeros_like(samples)
    known = np.flatnonzero(~missing)
    return np.interp(np.arange(len(samples)), known, samples[known])
