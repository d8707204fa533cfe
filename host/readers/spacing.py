"""Puts stored samples at their true places on the time grid."""

from dataclasses import dataclass

import numpy as np

from ..pipeline.integers import Ints
from ..recording import Floats, SampleReader, Span
from .limits import MAX_LOST_SAMPLES
from .problems import UnreadableError

MIN_VOID_SAMPLES = 4096


@dataclass(frozen=True)
class Breaks:
    """Before stored sample `rows[i]`, `lost[i]` samples are missing."""

    rows: Ints
    lost: Ints

    def places(self, rows: Ints) -> Ints:
        """Where stored samples belong on the grid."""
        lost_so_far = np.concatenate(([0], np.cumsum(self.lost)))
        return rows + lost_so_far[np.searchsorted(self.rows, rows, side="right")]

    def voids(self) -> tuple[Span, ...]:
        """The long breaks, on the grid."""
        is_long = self.lost >= MIN_VOID_SAMPLES
        stops = self.places(self.rows)[is_long]
        return tuple(zip((stops - self.lost[is_long]).tolist(), stops.tolist(), strict=True))

    def scaled(self, samples_per_row: int) -> "Breaks":
        return Breaks(self.rows * samples_per_row, self.lost * samples_per_row)


NO_BREAKS = Breaks(np.zeros(0, np.int64), np.zeros(0, np.int64))


def breaks_at(rows: Ints, lost_samples: Floats) -> Breaks:
    """Breaks from measured lengths. Those that round to nothing are left out."""
    lost = np.maximum(np.rint(lost_samples), 0)
    if not lost.sum() <= MAX_LOST_SAMPLES:
        raise UnreadableError(
            f"has jumps in time that add up to more than the limit of {MAX_LOST_SAMPLES:,} "
            "samples. Mend the time stamps, or split it into one file for each session."
        )
    return Breaks(rows[lost > 0], lost[lost > 0].astype(np.int64))


@dataclass(frozen=True)
class SpacedReader:
    """A SampleReader that gives NaN for the samples lost at each break."""

    stored: SampleReader
    breaks: Breaks

    def __call__(self, start: int, stop: int) -> Floats:
        resumes = self.breaks.places(self.breaks.rows)
        first, last = (self._rows_before(place, resumes) for place in (start, stop))
        samples = np.full(stop - start, np.nan)
        if first < last:
            samples[self.breaks.places(np.arange(first, last)) - start] = self.stored(first, last)
        return samples

    def _rows_before(self, place: int, resumes: Ints) -> int:
        lost_before = np.clip(place - (resumes - self.breaks.lost), 0, self.breaks.lost)
        return place - int(lost_before.sum())


@dataclass(frozen=True)
class SteadiedReader:
    """Follows a sampling clock that wanders, by now and then dropping or repeating a sample."""

    unsteady: SampleReader
    true_places: Floats
    stored_places: Floats

    def __call__(self, start: int, stop: int) -> Floats:
        if start == stop:
            return np.zeros(0)
        wanted = np.interp(np.arange(start, stop), self.true_places, self.stored_places)
        nearest: Ints = np.rint(wanted).astype(np.int64)
        first = int(nearest[0])
        return self.unsteady(first, int(nearest[-1]) + 1)[nearest - first]
