"""The features of a run of beats: what the forest sees, on the device and in training."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .features.registry import FeatureExtractor
from .finder import BeatFinder, FoundBeat
from .history import cut_windows
from .integers import Ints, Samples
from .peaks import R_SEARCH_SAMPLES, locate_r
from .sampling import RR_MAX_SAMPLES, WINDOW_AFTER, WINDOW_BEFORE
from .verdict import Quality


@dataclass(frozen=True)
class MeasuredBeats:
    positions: Ints  # sample indices of the R peaks
    rr: Ints
    features: Ints  # one row for each beat
    quality: Ints


def measure_beats(
    samples: Samples, feature_names: Sequence[str], positions: Ints | None = None
) -> MeasuredBeats:
    """Measure the beats at the given positions, in time order, or else those that are detected."""
    extractor = FeatureExtractor(feature_names)
    signal = samples.astype(np.int64)
    if positions is None:
        finder = BeatFinder()
        return measure_found(finder.push(signal) + finder.flush(), extractor)
    return _measure_given(signal, np.asarray(positions, np.int64), extractor)


def measure_found(beats: Sequence[FoundBeat], extractor: FeatureExtractor) -> MeasuredBeats:
    """Measure the finder's beats, and leave out those that it took back."""
    columns = [
        (b.sample, b.rr, b.next_rr, b.quality, b.retracted, b.clarity, b.standing.quality)
        for b in beats
    ]
    positions, rr, next_rr, quality, retracted, clarity, first_quality = (
        np.array(columns, np.int64).reshape(-1, 7).T
    )
    windows = np.array([beat.window for beat in beats], np.int64)
    teaches = first_quality < Quality.UNREADABLE
    fresh_starts = [index for index, beat in enumerate(beats) if beat.standing.starts_afresh]
    parts: list[Ints] = []
    for start, stop in pairwise([0, *fresh_starts, len(beats)]):
        if parts:
            extractor.forget()
        at = slice(start, stop)
        parts.append(extractor.extract(windows[at], rr[at], next_rr[at], clarity[at], teaches[at]))
    features = np.concatenate(parts)
    kept = retracted == 0
    return MeasuredBeats(positions[kept], rr[kept], features[kept], quality[kept])


def _measure_given(signal: Ints, positions: Ints, extractor: FeatureExtractor) -> MeasuredBeats:
    """Annotators differ in where they mark a beat, so each is centred as the detector would."""
    margin = WINDOW_BEFORE + WINDOW_AFTER + R_SEARCH_SAMPLES
    padded = np.pad(signal if len(signal) else np.zeros(1, np.int64), margin, mode="edge")
    peaks = locate_r(padded, np.clip(positions, 0, len(signal)) + margin)
    intervals = np.pad(np.clip(np.diff(peaks), 1, RR_MAX_SAMPLES), 1)[: len(peaks) + 1]
    rr, next_rr = intervals[:-1], intervals[1:]
    features = extractor.extract(cut_windows(padded, peaks), rr, next_rr)
    return MeasuredBeats(positions, rr, features, np.full(len(positions), Quality.CLEAR))
