"""Takes strong mains hum out of a recording, as a sensor's front end would.

A sine of slowly changing size and phase is fitted to each half second and subtracted. Unlike a
notch filter this does not ring at the ends or at gaps, and it follows 60 Hz to where a low
sampling rate has folded it.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..recording import Floats, Recording, SampleReader

MAINS_HZ = (50, 60)
BLOCK_S = 0.5
STRONG_HUM = 0.04  # its root mean square over the size of the beats

_JUDGED_BLOCKS = 8
_JUDGED_PLACES = 6
_HUM_TERMS = 6


def without_strong_hum(recording: Recording, qrs_size: float) -> Recording:
    """The recording itself if its hum is weak, so that clean data is never touched."""
    readers = [
        _HumFreeReader(recording.read, recording.sample_count, recording.rate_hz, mains_hz)
        for mains_hz in MAINS_HZ
    ]
    read, count = recording.stored()
    length = min(_JUDGED_BLOCKS * readers[0].block_samples, count)
    starts = np.linspace(0, count - length, _JUDGED_PLACES).astype(int).tolist()
    excerpts = [read(start, start + length) for start in starts]
    # The median leaves out the blocks where a sharp QRS looks like hum.
    levels = [_median_size(np.concatenate([r.hum(x) for x in excerpts])) for r in readers]
    if max(levels) <= STRONG_HUM * qrs_size:
        return recording
    return replace(recording, read=readers[int(np.argmax(levels))])


@dataclass(frozen=True)
class _HumFreeReader:
    read: SampleReader
    sample_count: int
    rate_hz: float
    mains_hz: int

    @property
    def block_samples(self) -> int:
        return round(BLOCK_S * self.rate_hz)

    def __call__(self, start: int, stop: int) -> Floats:
        size = self.block_samples
        first = start // size * size
        samples = self.read(first, min(-(-stop // size) * size, self.sample_count))
        return (samples - self.hum(samples))[start - first : stop - first]

    def hum(self, samples: Floats) -> Floats:
        size = self.block_samples
        blocks = np.pad(samples, (0, -len(samples) % size), constant_values=np.nan)
        blocks = blocks.reshape(-1, size)
        terms, inverse = _terms_and_inverse(self.rate_hz, self.mains_hz, size)
        weights = np.nan_to_num(blocks) @ inverse.T
        known = np.isfinite(blocks)
        for index in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
            rows = known[index]
            weights[index] = np.linalg.lstsq(terms[rows], blocks[index, rows], rcond=1e-3)[0]
            weights[index] *= rows.sum() > 2 * terms.shape[1]
        hum = weights[:, :_HUM_TERMS] @ terms[:, :_HUM_TERMS].T
        return np.where(known, hum, np.nan).ravel()[: len(samples)]


@lru_cache(maxsize=8)
def _terms_and_inverse(rate_hz: float, mains_hz: int, size: int) -> tuple[Floats, Floats]:
    """Sines and cosines times 1, t and t squared; then those three alone, for the baseline."""
    phase = 2 * np.pi * mains_hz / rate_hz * np.arange(size)
    slow = np.vander(np.linspace(-1, 1, size), 3)
    terms = np.hstack([slow * np.sin(phase)[:, None], slow * np.cos(phase)[:, None], slow])
    return terms, np.linalg.pinv(terms, rcond=1e-6)


def _median_size(hum: Floats) -> float:
    """For a sine, the median of its size equals its root mean square."""
    known = hum[np.isfinite(hum)]
    return float(np.median(np.abs(known))) if len(known) else 0.0
