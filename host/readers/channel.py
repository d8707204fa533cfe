"""What every format's reader returns: the signals of a file, before one is chosen."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..recording import Floats, SampleReader, Span, closed_up


@dataclass(frozen=True)
class Channel:
    """One signal on an even time grid, in the file's own unit."""

    name: str
    number: int  # what --lead calls it: its column or its place in the file, from 1
    unit: str
    rate_hz: float
    sample_count: int
    read: SampleReader
    rate_source: str = "the header"
    warnings: tuple[str, ...] = ()
    voids: tuple[Span, ...] = ()  # as in Recording

    def stored(self) -> tuple[SampleReader, int]:
        return closed_up(self.read, self.sample_count, self.voids)

    @property
    def stored_s(self) -> float:
        return self.stored()[1] / self.rate_hz if self.rate_hz > 0 else 0.0


@dataclass(frozen=True)
class CalibratedReader:
    """A SampleReader over a converter's counts."""

    counts: NDArray[Any]
    gain: float
    offset: float = 0.0
    missing: int | None = None  # the count that stands for no sample

    def __call__(self, start: int, stop: int) -> Floats:
        counts = self.counts[start:stop]
        samples = counts.astype(np.float64) * self.gain + self.offset
        if self.missing is not None:
            samples[counts == self.missing] = np.nan
        return samples
