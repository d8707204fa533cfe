"""Heart-rate variability in the time domain (Task Force of the ESC and NASPE, 1996)."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from ..beats import Beats
from ..episodes import Episode
from ..pipeline.integers import Flags
from ..recording import Floats, Recording
from ..signal.r_peaks import refined_times_s
from .summary import LONGEST_INTERVAL_S

PERIOD_S = 300
MIN_PAIRS = 20  # of successive intervals; half a minute of a slow heart has that many
LARGE_CHANGE_MS = 50

TOO_FEW = "too few intervals between normal beats"
FIBRILLATION = "the rhythm is atrial fibrillation"


@dataclass(frozen=True)
class Period:
    """The figures are None if there is a `reason` not to give them."""

    start_s: float
    end_s: float
    intervals: int  # between two N beats, outside fibrillation
    in_fibrillation: int  # those that were left out
    mean_nn_ms: float | None = None
    sdnn_ms: float | None = None
    rmssd_ms: float | None = None
    pnn50_percent: float | None = None
    reason: str | None = None


@dataclass(frozen=True, eq=False)
class Variability:
    total: Period
    periods: tuple[Period, ...]  # of five minutes each; the last may be shorter
    pairs_ms: Floats = field(repr=False)  # a row for each interval and the next

    def as_dict(self) -> dict[str, Any]:
        return {**asdict(self.total), "periods": [asdict(period) for period in self.periods]}


def measure_variability(
    recording: Recording, beats: Beats, episodes: Sequence[Episode] = ()
) -> Variability:
    """SDNN, RMSSD and pNN50 of what `classify` found. `episodes` are those of `find_rhythm`.

    Only intervals between two N beats count, and a change only between two such that touch.
    """
    is_normal = beats.labels == "N"
    peaks_s = np.full(len(beats), np.nan)
    peaks_s[is_normal] = refined_times_s(recording, beats.times_s[is_normal])
    intervals_ms = np.where(beats.rr_s[1:] <= LONGEST_INTERVAL_S, 1000 * np.diff(peaks_s), np.nan)
    ends_s = beats.times_s[1:]
    in_fibrillation = np.zeros(len(ends_s), bool)
    for episode in episodes:
        if episode.label == "A":
            in_fibrillation[slice(*np.searchsorted(ends_s, (episode.start_s, episode.end_s)))] = (
                True
            )
    in_fibrillation &= ~np.isnan(intervals_ms)
    intervals_ms[in_fibrillation] = np.nan

    def period(start_s: float, end_s: float) -> Period:
        inside = slice(*np.searchsorted(ends_s, (start_s, end_s)))
        return _measure(start_s, round(end_s, 3), intervals_ms[inside], in_fibrillation[inside])

    duration_s = recording.duration_s
    starts_s = [float(start_s) for start_s in range(0, math.ceil(duration_s), PERIOD_S)]
    periods = tuple(period(start_s, min(start_s + PERIOD_S, duration_s)) for start_s in starts_s)
    return Variability(period(0.0, duration_s), periods, _pairs(intervals_ms))


def _pairs(intervals_ms: Floats) -> Floats:
    pairs = np.column_stack([intervals_ms[:-1], intervals_ms[1:]])
    known: Floats = pairs[~np.isnan(pairs).any(axis=1)]
    return known


def _measure(start_s: float, end_s: float, intervals_ms: Floats, in_fibrillation: Flags) -> Period:
    known_ms, changes_ms = intervals_ms[~np.isnan(intervals_ms)], np.diff(_pairs(intervals_ms))
    counts = len(known_ms), int(in_fibrillation.sum())
    if counts[1] > counts[0]:
        return Period(start_s, end_s, *counts, reason=FIBRILLATION)
    if len(changes_ms) < MIN_PAIRS:
        return Period(start_s, end_s, *counts, reason=TOO_FEW)
    return Period(
        start_s,
        end_s,
        *counts,
        mean_nn_ms=round(float(known_ms.mean()), 1),
        sdnn_ms=round(float(known_ms.std(ddof=1)), 1),
        rmssd_ms=round(math.sqrt(np.mean(changes_ms**2)), 1),
        pnn50_percent=round(100 * float(np.mean(np.abs(changes_ms) > LARGE_CHANGE_MS)), 1),
    )
