"""Made-up runs of early beats, cut from a steady sinus rhythm.

Real runs are rare in the training records. A forest that has not met them takes a run for a faster
sinus rhythm. The made-up beats are only ever learned from, never scored.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...host.pipeline.integers import Flags, Ints, Samples
from ...host.pipeline.sampling import SAMPLE_RATE_HZ
from .reference import PAPER_SYMBOLS, N, Reference

EPISODE_BEATS = 250
MAX_ECTOPIC_SHARE = 0.08
MAX_RR_CHANGE = 0.05

MIN_RR_SAMPLES = 52
MIN_CUT_RR_SAMPLES = 60
ROOM_FOR_P_WAVE_SAMPLES = 75
QRS_ONSET_SAMPLES = 12
P_ONSET_SAMPLES = 38
T_END_SAMPLES = 45


def with_runs(samples: Samples, reference: Reference, seed: int) -> tuple[Samples, Reference]:
    """The record at a new pace, with its made-up beats labelled S, on the 150 Hz grid."""
    positions = np.minimum(reference.positions, len(samples) - 1)
    rr = np.diff(positions, prepend=0)
    is_normal = reference.classes(PAPER_SYMBOLS) == N
    new_rr, is_early, hides_p = rr.copy(), np.zeros(len(rr), bool), np.zeros(len(rr), bool)
    random = np.random.default_rng(seed)
    for start in range(1, len(rr) - EPISODE_BEATS, EPISODE_BEATS):
        beats = slice(start, start + EPISODE_BEATS)
        if _is_steady(rr[beats], is_normal[beats]):
            can_change = is_normal[beats] & (rr[beats] >= MIN_CUT_RR_SAMPLES)
            new_rr[beats], is_early[beats] = _episode(rr[beats], can_change, random)
            hides_p[beats] = is_early[beats] & (random.random() < 0.5)

    *intervals, rest = np.split(samples.astype(np.float64), positions)
    spliced = np.concatenate([*map(_resize, intervals, new_rr, hides_p), rest])
    symbols = np.where(is_early, "A", list(reference.symbols))
    return np.clip(np.rint(spliced), -32768, 32767).astype(np.int16), replace(
        reference, rate_hz=SAMPLE_RATE_HZ, samples=np.cumsum(new_rr), symbols="".join(symbols)
    )


def _is_steady(rr: Ints, is_normal: Flags) -> bool:
    changes = np.abs(np.diff(rr)) / np.maximum(rr[1:], 1)
    return bool((~is_normal).mean() <= MAX_ECTOPIC_SHARE and np.median(changes) <= MAX_RR_CHANGE)


def _episode(rr: Ints, can_change: Flags, random: np.random.Generator) -> tuple[Ints, Flags]:
    """New intervals, and which beats are early: from lone couplets to little else but runs."""
    slowed = rr * random.choice([1, 1, 1.4, 1.9])
    run_rr = max(MIN_RR_SAMPLES, random.uniform(0.4, 0.75) * float(np.median(slowed)))
    is_early = np.zeros(len(rr), bool)
    if run_rr > 0.78 * np.median(slowed):
        return rr, is_early
    mean_run, mean_rest = random.choice([2, 4, 8, 30]), random.choice([1.5, 4, 30])
    beat = 0
    while beat < len(rr):
        slowed[beat] *= random.uniform(1, 1.35)  # the sinus node is slow to recover
        beat += random.geometric(1 / mean_rest)
        run = random.geometric(1 / mean_run)
        is_early[beat : beat + run] = True
        beat += run
    new_rr = np.where(is_early, run_rr * random.normal(1, 0.025, len(rr)), slowed)
    return np.where(can_change, new_rr.astype(np.int64), rr), is_early & can_change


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
