"""A recording's beats in a few figures, as on the first page of a Holter report."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..beats import Beats
from ..recording import Floats, Recording

LABELS = "NSVQ"
AVERAGED_INTERVALS = 8  # for the lowest and highest heart rate
LONGEST_INTERVAL_S = 3.0  # a longer time without a beat counts as unreadable


@dataclass(frozen=True)
class Ectopy:
    """The beats of one ectopic class. A gap, or any other label, ends a couplet or a run."""

    beats: int
    burden_percent: float  # of the readable beats
    singles: int
    couplets: int
    runs: int  # three or more in a row
    longest_run: int  # in beats; 0 if there is no run


@dataclass(frozen=True)
class Summary:
    """Heart rates leave out intervals that touch a Q beat, and are None if none is left."""

    beats: int
    counts: dict[str, int]
    mean_heart_rate_bpm: float | None
    lowest_heart_rate_bpm: float | None
    highest_heart_rate_bpm: float | None
    ectopy: dict[str, Ectopy]  # for S and V
    unreadable_s: float  # gaps, Q beats, and long stretches with no beat
    unreadable_percent: float


def summarise(recording: Recording, beats: Beats) -> Summary:
    readable = beats.labels != "Q"
    intervals_s = beats.rr_s[1:][readable[1:] & readable[:-1]]
    intervals_s = intervals_s[intervals_s <= LONGEST_INTERVAL_S]
    mean = lowest = highest = None
    if len(intervals_s):
        count = min(AVERAGED_INTERVALS, len(intervals_s))
        averaged_s = np.convolve(intervals_s, np.ones(count) / count, mode="valid")
        mean, lowest, highest = (
            round(60 / float(interval_s), 1)
            for interval_s in (intervals_s.mean(), averaged_s.max(), averaged_s.min())
        )
    unreadable_s = _unreadable_s(recording, beats)
    return Summary(
        beats=len(beats),
        counts={label: int(np.count_nonzero(beats.labels == label)) for label in LABELS},
        mean_heart_rate_bpm=mean,
        lowest_heart_rate_bpm=lowest,
        highest_heart_rate_bpm=highest,
        ectopy={label: _ectopy(beats, label, int(readable.sum())) for label in "SV"},
        unreadable_s=round(unreadable_s, 3),
        unreadable_percent=round(100 * unreadable_s / recording.duration_s, 2),
    )


def ectopic_groups(beats: Beats, label: str) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The index of the first beat, and the length, of each unbroken group with this label."""
    has_label = beats.labels == label
    carries_on = np.zeros(len(beats) + 1, bool)
    carries_on[1:-1] = has_label[1:] & has_label[:-1] & (beats.rr_s[1:] <= LONGEST_INTERVAL_S)
    firsts = np.flatnonzero(has_label & ~carries_on[:-1])
    return firsts, np.flatnonzero(has_label & ~carries_on[1:]) + 1 - firsts


def _ectopy(beats: Beats, label: str, readable_beats: int) -> Ectopy:
    _, lengths = ectopic_groups(beats, label)
    runs = lengths[lengths >= 3]
    return Ectopy(
        beats=int(lengths.sum()),
        burden_percent=round(100 * int(lengths.sum()) / max(readable_beats, 1), 2),
        singles=int(np.count_nonzero(lengths == 1)),
        couplets=int(np.count_nonzero(lengths == 2)),
        runs=len(runs),
        longest_run=int(runs.max(initial=0)),
    )


def _unreadable_s(recording: Recording, beats: Beats) -> float:
    edges_s = np.concatenate(([0], beats.times_s, [recording.duration_s]))
    silent = np.diff(edges_s) > LONGEST_INTERVAL_S if len(beats) else np.array([True])
    halfway_s = np.concatenate(([0], (edges_s[1:-2] + edges_s[2:-1]) / 2, edges_s[-1:]))
    unreadable = np.flatnonzero(beats.labels == "Q")
    starts_s = (edges_s[:-1][silent], halfway_s[unreadable], [g.start_s for g in recording.gaps])
    ends_s = (edges_s[1:][silent], halfway_s[unreadable + 1], [g.end_s for g in recording.gaps])
    return _covered_s(np.concatenate(starts_s), np.concatenate(ends_s))


def _covered_s(starts_s: Floats, ends_s: Floats) -> float:
    """The length of the union of spans."""
    order = np.argsort(starts_s)
    reached_s = np.maximum.accumulate(np.concatenate(([0], ends_s[order])))
    return float((reached_s[1:] - np.maximum(starts_s[order], reached_s[:-1])).sum())
