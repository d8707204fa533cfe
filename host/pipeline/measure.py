"""The features of all of a recording's beats, for training and scoring."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .batch import RR_MAX_SAMPLES, WINDOW_AFTER, WINDOW_BEFORE
from .features import FeatureExtractor
from .finder import BeatFinder, FoundBeat
from .history import cut_windows
from .integers import Ints, Samples


@dataclass(frozen=True)
class MeasuredBeats:
    positions: Ints  # sample indices of the R peaks
    features: Ints  # one row for each beat
    unreadable: NDArray[np.bool_]


def measure_beats(
    samples: Samples, feature_names: Sequence[str], positions: Ints | None = None
) -> MeasuredBeats:
    """Measure the beats at the given positions, in time order, or else those that are detected."""
    extractor = FeatureExtractor(feature_names)
    signal = samples.astype(np.int64)
    if positions is None:
        finder = BeatFinder()
        return measure_found(finder.push(signal) + finder.flush(), extractor)
    positions = np.asarray(positions, np.int64)
    padded = np.pad(signal, (WINDOW_BEFORE, WINDOW_AFTER), mode="edge")
    windows = cut_windows(padded, np.clip(positions, 0, len(signal) - 1) + WINDOW_BEFORE)
    intervals = np.pad(np.clip(np.diff(positions), 1, RR_MAX_SAMPLES), 1)[: len(positions) + 1]
    features = extractor.extract(windows, intervals[:-1], intervals[1:])
    return MeasuredBeats(positions, features, np.zeros(len(positions), bool))


def measure_found(beats: Sequence[FoundBeat], extractor: FeatureExtractor) -> MeasuredBeats:
    features = extractor.extract(
        np.array([beat.window for beat in beats], np.int64),
        np.array([beat.rr for beat in beats], np.int64),
        np.array([beat.next_rr for beat in beats], np.int64),
    )
    return MeasuredBeats(
        np.array([beat.sample for beat in beats], np.int64),
        features,
        np.array([beat.unreadable for beat in beats], bool),
    )
