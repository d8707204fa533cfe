"""Gives a record's steady stretches a new pace, by cutting and stretching between its beats."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...host.pipeline.integers import Flags, Ints, Samples, nearest_samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from .reference import PAPER_SYMBOLS, N, Reference

MAX_ECTOPIC_SHARE = 0.08
MAX_RR_CHANGE = 0.05

MIN_CUT_RR_SAMPLES = 60
ROOM_FOR_P_WAVE_SAMPLES = 75
QRS_ONSET_SAMPLES = 12
P_ONSET_SAMPLES = 38
T_END_SAMPLES = 45


class Pace(NamedTuple):
    """What becomes of each beat of an episode."""

    rr: Ints
    is_early: Flags  # it is then labelled S
    hides_p: Flags


Pacer = Callable[[Ints, Flags, np.random.Generator], Pace]
"""Takes an episode's intervals, and which of its beats are normal."""


def at_new_pace(
    samples: Samples, reference: Reference, seed: int, episode_beats: int, pacer: Pacer
) -> tuple[Samples, Reference]:
    """The record with each steady episode paced anew, and its beats on the 150 Hz grid."""
    positions = np.minimum(reference.positions, len(samples) - 1)
    rr = np.diff(positions, prepend=0)
    is_normal = reference.classes(PAPER_SYMBOLS) == N
    new_rr, is_early, hides_p = rr.copy(), np.zeros(len(rr), bool), np.zeros(len(rr), bool)
    random = np.random.default_rng(seed)
    for start in range(1, len(rr) - episode_beats, episode_beats):
        beats = slice(start, start + episode_beats)
        if _is_steady(rr[beats], is_normal[beats]):
            pace = pacer(rr[beats], is_normal[beats], random)
            new_rr[beats], is_early[beats], hides_p[beats] = pace

    *intervals, rest = np.split(samples.astype(np.float64), positions)
    spliced = np.concatenate([*map(_resize, intervals, new_rr, hides_p), rest])
    symbols = np.where(is_early, "A", list(reference.symbols))
    return nearest_samples(spliced), replace(
        reference, rate_hz=SAMPLE_RATE_HZ, samples=np.cumsum(new_rr), symbols="".join(symbols)
    )


def _is_steady(rr: Ints, is_normal: Flags) -> bool:
    changes = np.abs(np.diff(rr)) / np.maximum(rr[1:], 1)
    return bool((~is_normal).mean() <= MAX_ECTOPIC_SHARE and np.median(changes) <= MAX_RR_CHANGE)


def _resize(interval: NDArray[np.float64], length: int, hides_p: bool) -> NDArray[np.float64]:
    """Cut or stretch the quiet part between two R peaks, and ramp away the step that leaves."""
    if length == len(interval):
        return interval
    tail = min(P_ONSET_SAMPLES, len(interval) - T_END_SAMPLES)
    if hides_p or length < ROOM_FOR_P_WAVE_SAMPLES:
        tail = QRS_ONSET_SAMPLES
    head = interval[: min(length, len(interval)) - tail]
    head = np.pad(head, (0, length - tail - len(head)), mode="edge")
    head += np.linspace(0, interval[-tail] - head[-1], len(head))
    return np.concatenate([head, interval[-tail:]])
