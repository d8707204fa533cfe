"""A made-up heart that beats very evenly, seen in a lead that shows little but the QRS complex.

In the training records, only runs of S beats are so even and have no P wave. A forest that has met
nothing else takes such a heart for one long run, although none of its beats is early.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from ...host.pipeline.integers import Flags, Ints, Samples, nearest_samples
from .reference import PAPER_SYMBOLS, N, Reference
from .splicing import MIN_CUT_RR_SAMPLES, Pace, at_new_pace

EPISODE_BEATS = 120
SMOOTHED_BEATS = 31
MAX_JITTER_SAMPLES = 1.0
MAX_RR_OVER_USUAL = 1.5  # a longer interval is a pause, and no part of the trend
QRS_REACH_SAMPLES = 9
P_WAVE_SHARE = 0.38  # of the usual interval, before the R peak
T_WAVE_SHARE = 0.55  # and after it


def with_calm(samples: Samples, reference: Reference, seed: int) -> tuple[Samples, Reference]:
    """The record evened out, with the labels that it had, on the 150 Hz grid."""
    faint = _without_small_waves(samples, reference, keeps_t_wave=seed % 2 == 0)
    return at_new_pace(faint, reference, seed, EPISODE_BEATS, _evened)


def _without_small_waves(samples: Samples, reference: Reference, keeps_t_wave: bool) -> Samples:
    """Takes the normal beats' mean wave from each of them, which leaves the noise as it was."""
    if len(reference.positions) < EPISODE_BEATS:
        return samples
    rr = np.diff(reference.positions, prepend=0, append=len(samples))
    usual_rr = float(np.median(rr))
    p_reach, t_reach = round(P_WAVE_SHARE * usual_rr), round(T_WAVE_SHARE * usual_rr)
    # A span that came near the next or the last beat would put its QRS complex into the mean.
    waves = [(np.arange(-p_reach, -QRS_REACH_SAMPLES), rr[:-1] > p_reach + QRS_REACH_SAMPLES)]
    if not keeps_t_wave:
        waves.append((np.arange(QRS_REACH_SAMPLES, t_reach), rr[1:] > t_reach + QRS_REACH_SAMPLES))
    signal = samples.astype(np.float64)
    is_normal = reference.classes(PAPER_SYMBOLS) == N
    for offsets, has_room in waves:
        spans = reference.positions[is_normal & has_room, None] + offsets
        spans = spans[(spans < len(signal)).all(axis=1)]
        if spans.size:
            wave = signal[spans].mean(axis=0)
            signal[spans] -= wave - np.linspace(wave[0], wave[-1], len(wave))
    return nearest_samples(signal)


def _evened(rr: Ints, is_normal: Flags, random: np.random.Generator) -> Pace:
    """Pauses, and the intervals on both sides of an ectopic beat, stay as they are."""
    follows_normal = np.append(False, is_normal[:-1])  # the beat before the episode is not known
    is_plain = (rr >= MIN_CUT_RR_SAMPLES) & (rr < MAX_RR_OVER_USUAL * np.median(rr))
    can_change = is_normal & follows_normal & is_plain
    trend = uniform_filter1d(np.where(can_change, rr, np.median(rr)), SMOOTHED_BEATS)
    even_rr = np.rint(random.normal(trend, random.uniform(0, MAX_JITTER_SAMPLES)))
    none = np.zeros(len(rr), bool)
    return Pace(np.where(can_change, even_rr.astype(np.int64), rr), none, none)
