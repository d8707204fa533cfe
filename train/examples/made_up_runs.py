"""Made-up runs of early beats, cut from a steady sinus rhythm.

Real runs are rare in the training records. A forest that has not met them takes a run for a faster
sinus rhythm. The made-up beats are only ever learned from, never scored.
"""

import numpy as np

from ...host.pipeline.integers import Flags, Ints, Samples
from .reference import Reference
from .splicing import MIN_CUT_RR_SAMPLES, Pace, at_new_pace

EPISODE_BEATS = 250
MIN_RR_SAMPLES = 52
HIDDEN_P_SHARE = 0.75


def with_runs(samples: Samples, reference: Reference, seed: int) -> tuple[Samples, Reference]:
    """The record at a new pace, with its made-up beats labelled S, on the 150 Hz grid."""
    return at_new_pace(samples, reference, seed, EPISODE_BEATS, _runs)


def _runs(rr: Ints, is_normal: Flags, random: np.random.Generator) -> Pace:
    """From lone couplets to little else but runs."""
    slowed = rr * random.choice([1, 1, 1.4, 1.9])
    run_rr = max(MIN_RR_SAMPLES, random.uniform(0.4, 0.75) * float(np.median(slowed)))
    is_early = np.zeros(len(rr), bool)
    if run_rr > 0.78 * np.median(slowed):
        return Pace(rr, is_early, is_early)
    mean_run, mean_rest = random.choice([2, 4, 8, 30]), random.choice([1.5, 4, 30])
    beat = 0
    while beat < len(rr):
        slowed[beat] *= random.uniform(1, 1.35)  # the sinus node is slow to recover
        beat += random.geometric(1 / mean_rest)
        run = random.geometric(1 / mean_run)
        is_early[beat : beat + run] = True
        beat += run
    new_rr = np.where(is_early, run_rr * random.normal(1, 0.025, len(rr)), slowed).astype(np.int64)
    can_change = is_normal & (rr >= MIN_CUT_RR_SAMPLES)
    is_early &= can_change
    hides_p = is_early & (random.random() < HIDDEN_P_SHARE)
    return Pace(np.where(can_change, new_rr, rr), is_early, hides_p)
