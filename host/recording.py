"""One ECG signal from a file, on an even time grid, whatever the file's format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
SampleReader = Callable[[int, int], Floats]
"""Returns samples `start` up to `stop`, with NaN where one is missing."""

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

    @property
    def duration_s(self) -> float:
        return self.sample_count / self.rate_hz

    def signal(self) -> Floats:
        """Every sample at once. For a file of many hours, prefer `chunks` or `read`."""
        return self.read(0, self.sample_count)

    def chunks(self) -> Iterator[Floats]:
        for start in range(0, self.sample_count, CHUNK_SAMPLES):
            yield self.read(start, min(start + CHUNK_SAMPLES, self.sample_count))

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        """Missing values, lead-off marks and lost packets. Finding them reads the whole signal."""
        edges: list[int] = []
        for number, chunk in enumerate(self.chunks()):
            changes = np.diff(np.isnan(chunk), prepend=len(edges) % 2 == 1)
            edges += (np.flatnonzero(changes) + number * CHUNK_SAMPLES).tolist()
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


def bridged(samples: Floats) -> Floats:
    """The samples with a straight line drawn across each run of missing ones."""
    missing = np.isnan(samples)
    if not missing.any():
        return samples
    if missing.all():
        return np.zeros_like(samples)
    known = np.flatnonzero(~missing)
    return np.interp(np.arange(len(samples)), known, samples[known])
