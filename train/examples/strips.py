"""Beats of hand-held strips, from which a model learns what is not ectopic.

The 2017 challenge labels whole strips and no beats. But in a strip called normal hardly a beat is
ectopic, and in one called fibrillation none is S.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...host.data.challenge import strip_names
from ...host.data.physionet import challenge_labels, challenge_strips
from ...host.pipeline.rhythm import RHYTHM_NAMES
from ...host.progress import Progress
from ...host.readers import files_of, read_recording
from ...host.signal.device_signal import device_samples
from ...host.storage import cache_dir
from ..parallel import parallel_map
from .feature_cache import measure_cached


@dataclass(frozen=True)
class StripBeats:
    rows: NDArray[np.int16]
    quality: NDArray[np.int8]
    weights: NDArray[np.float32]


def measure_strips(
    remainders: Sequence[int],
    weights: Mapping[str, float],
    feature_names: Sequence[str],
    data_dir: Path | None,
    progress: Progress,
) -> StripBeats:
    """The beats of the strips whose rhythm has a weight, each strip started cold."""
    labels = challenge_strips(strip_names(remainders), weights, data_dir, progress)
    measure = partial(_measure, feature_names=tuple(feature_names), cache=cache_dir())
    strips = parallel_map(measure, list(labels), "Measuring strips", progress)
    rows, quality = zip(*strips, strict=True)
    each_weight = np.array([weights[label] for label in labels.values()], np.float32)
    return StripBeats(
        np.concatenate(rows), np.concatenate(quality), each_weight.repeat(list(map(len, rows)))
    )


def strip_files(remainders: Sequence[int], data_dir: Path | None, progress: Progress) -> list[Path]:
    """The strips' files and the table of their labels, which no output may replace."""
    if not remainders:
        return []
    headers = challenge_strips(strip_names(remainders), RHYTHM_NAMES, data_dir, progress)
    return [challenge_labels(data_dir, progress), *(path for h in headers for path in files_of(h))]


def _measure(
    path: Path, feature_names: tuple[str, ...], cache: Path
) -> tuple[NDArray[np.int16], NDArray[np.int8]]:
    beats = measure_cached(device_samples(read_recording(path)), feature_names, None, cache)
    return beats.features.astype(np.int16), beats.quality.astype(np.int8)
