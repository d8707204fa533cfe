"""An input that is held at an amplifier's or converter's limit carries no signal: it is a gap."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..recording import Floats, Recording
from .waveform import Waveform, measure_waveform

HELD_S = 2.0  # a swing that clips comes back sooner, and the signal check deals with it
MIN_DISTANCE = 0.5  # from the ECG's level, in sizes of its beats; nearer, the line is just flat


def without_rails(recording: Recording) -> Recording:
    """The recording with NaN wherever one value is held away from the ECG, whatever the value."""
    return replace(recording, read=_RailFreeReader(recording))


@dataclass(frozen=True)
class _RailFreeReader:
    source: Recording

    def __call__(self, start: int, stop: int) -> Floats:
        held = round(HELD_S * self.source.rate_hz)
        first = max(start - held, 0)
        samples = self.source.read(first, min(stop + held, self.source.sample_count))
        if _has_still_block(samples, held // 2) and not self._waveform.is_flat:
            edges = np.flatnonzero(np.diff(samples, prepend=np.nan, append=np.nan) != 0)
            lengths = np.diff(edges)
            distances = np.abs(samples[edges[:-1]] - self._waveform.level)
            is_rail = (lengths >= held) & (distances > MIN_DISTANCE * self._waveform.qrs_size)
            samples = np.where(np.repeat(is_rail, lengths), np.nan, samples)
        return samples[start - first : stop - first]

    @cached_property
    def _waveform(self) -> Waveform:
        return measure_waveform(*self.source.stored(), self.source.rate_hz)


def _has_still_block(samples: Floats, size: int) -> bool:
    """A quick look, which is all that an ordinary file pays: a held value fills a whole block."""
    blocks = samples[: len(samples) // size * size].reshape(-1, size)
    likely = blocks[blocks[:, 0] == blocks[:, -1]]
    return bool((likely == likely[:, :1]).all(axis=1).any())
