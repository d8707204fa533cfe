"""Takes a pacemaker's spikes out of a recording, at its own rate.

A spike lasts a millisecond or two. Resampling would smear it into something as wide as a QRS
complex, so it is told from one beforehand: it stands alone, with little movement on either side.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..recording import Floats, Recording
from .waveform import EXCERPT_S, EXCERPTS, Waveform, measure_waveform

MIN_RATE_HZ = 240  # any slower, and an R peak can be as narrow as a spike
REACH_S = 0.006  # from a spike's tip to its foot, after a recorder's filters
FLANK_S = 0.012
MAX_WIDTH_S = 0.006  # its area over its height; the R peak of a newborn is wider
MIN_HEIGHT = 0.3  # in sizes of the beats
HARMFUL_HEIGHT = 1.5  # if none is as tall, they do less harm than taking out only some would
RINGING_HEIGHT = 3.0  # a taller spike disturbs its flanks, which then go with it
SPIKES_IN_AN_EXCERPT = range(3, 61)  # from a few paced beats to two chambers at 180 a minute

# A spike's height over the movement in its flanks. A narrow R peak stays under 1.5. Once pacing is
# certain, less will do: beats would seem to change shape if only some lost their spikes.
CERTAIN_ISOLATION = 4.0
LIKELY_ISOLATION = 2.0


def unpaced(recording: Recording) -> tuple[Recording, Waveform]:
    """The recording without spikes, and its waveform. Unless they recur, it is the same object."""
    waveform = _measure(recording)
    if recording.rate_hz < MIN_RATE_HZ or waveform.is_flat:
        return recording, waveform
    reader = _SpikeFreeReader(recording, waveform.qrs_size, CERTAIN_ISOLATION)
    if not _spikes_recur(reader, MIN_HEIGHT):
        return recording, waveform
    # The spikes made the beats seem larger than they are.
    rough = _measure(replace(recording, read=replace(reader, ringing_height=0)))
    reader = replace(reader, qrs_size=rough.qrs_size)
    if not _spikes_recur(reader, HARMFUL_HEIGHT):
        return recording, waveform
    cleaned = replace(recording, read=replace(reader, min_isolation=LIKELY_ISOLATION))
    remaining = _measure(cleaned)
    # If no beats remain, the spikes were the beats, read at too high a sampling rate.
    return (cleaned, remaining) if remaining.has_beats else (recording, waveform)


@dataclass(frozen=True)
class _SpikeFreeReader:
    source: Recording
    qrs_size: float
    min_isolation: float
    ringing_height: float = RINGING_HEIGHT

    @property
    def reach(self) -> int:
        return math.ceil(REACH_S * self.source.rate_hz)

    @property
    def wide_reach(self) -> int:
        return self.reach + round(FLANK_S * self.source.rate_hz)

    def __call__(self, start: int, stop: int) -> Floats:
        margin = 4 * self.wide_reach
        first = max(start - margin, 0)
        samples = self.source.read(first, min(stop + margin, self.source.sample_count)).copy()
        tips, heights = self.spikes(samples)
        rings = heights > self.ringing_height * self.qrs_size
        for at, reach in ((tips[~rings], self.reach), (tips[rings], self.wide_reach)):
            lines = np.linspace(samples[at - reach], samples[at + reach], 2 * reach + 1, axis=1)
            samples[at[:, None] + np.arange(-reach, reach + 1)] = lines
        return samples[start - first : stop - first]

    def spikes(self, samples: Floats) -> tuple[NDArray[np.intp], Floats]:
        """Each one's tip, and how far it stands out from the nearer of its feet."""
        reach, wide_reach = self.reach, self.wide_reach
        rises = samples[reach:-reach] - samples[: -2 * reach]
        falls = samples[reach:-reach] - samples[2 * reach :]
        heights = np.where(rises * falls > 0, np.minimum(np.abs(rises), np.abs(falls)), 0)
        heights = np.pad(heights, reach)
        tips = np.flatnonzero(heights > MIN_HEIGHT * self.qrs_size)
        tips = tips[(tips >= wide_reach) & (tips < len(samples) - wide_reach)]
        tips = tips[heights[tips[:, None] + np.arange(-reach, reach + 1)].argmax(axis=1) == reach]
        flank = np.arange(reach, wide_reach + 1)
        before, after = (np.ptp(samples[tips[:, None] + side * flank], axis=1) for side in (-1, 1))
        tips = tips[heights[tips] > self.min_isolation * np.maximum(before, after)]
        return tips, heights[tips]


def _spikes_recur(reader: _SpikeFreeReader, min_height: float) -> bool:
    read, count = reader.source.stored()
    length = min(round(EXCERPT_S * reader.source.rate_hz), count)
    starts = np.linspace(0, count - length, min(EXCERPTS, -(-count // length))).astype(int)
    for start in starts.tolist():
        samples = read(start, start + length)
        tips, heights = reader.spikes(samples)
        shapes = samples[tips[:, None] + np.arange(-reader.reach, reader.reach + 1)]
        areas = np.abs((shapes - shapes[:, [0, -1]].mean(axis=1, keepdims=True)).sum(axis=1))
        is_narrow = areas / heights < MAX_WIDTH_S * reader.source.rate_hz
        is_tall = heights > min_height * reader.qrs_size
        if np.count_nonzero(is_narrow & is_tall) in SPIKES_IN_AN_EXCERPT:
            return True
    return False


def _measure(recording: Recording) -> Waveform:
    return measure_waveform(*recording.stored(), recording.rate_hz)
