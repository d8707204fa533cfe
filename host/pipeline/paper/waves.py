"""The P, Q, R and S waves, by the steps of the paper's Appendix A. Twin: bf_waves.c.

A wave that is absent has height 0. Durations are in samples.
"""

from dataclasses import dataclass

import numpy as np

from ..features.batch import BeatBatch
from ..integers import Ints, saturate
from ..sampling import WINDOW_BEFORE
from .segment import BACKWARD, FORWARD, WALK_STEPS, Segment, Segments, at_step, first_step, upright
from .square_root import floor_root

QRS_W, QS_D, PR_D, P_PEAK, Q_PEAK, R_PEAK, S_PEAK, PQ_A, QR_A, RS_A = range(10)

P_FARTHEST = 35  # 233 ms before the QRS complex starts
P_NEAREST = 10  # 67 ms
NOISE_SAMPLES = 10
NOISE_LIMIT = 2047  # 10 mV: keeps the sum of squares within 32 bits


@dataclass(frozen=True)
class _Flank:
    """One side of the main peak. Its last step counts as a turning point."""

    walk: Ints
    first_turn: Ints
    second_turn: Ints

    def edge_after(self, trough: Ints) -> Ints:
        """Where the signal is back at zero or, failing that, the second turning point."""
        beyond = np.arange(WALK_STEPS + 1) > trough[:, None]
        return first_step(beyond & (self.walk >= 0), self.second_turn)


def _flank(segment: Segment, direction: int) -> _Flank:
    walk = segment.walk(direction)
    slope, steps = np.diff(upright(walk)), np.arange(WALK_STEPS)
    first_turn = first_step((steps > 0) & (slope > 0), WALK_STEPS)
    second_turn = first_step((steps > first_turn[:, None]) & (slope < 0), WALK_STEPS)
    return _Flank(walk, first_turn, second_turn)


def _p_wave(segment: Segment, qrs_start: Ints) -> tuple[Ints, Ints]:
    """Step 5: its height, and how long before the QRS complex it peaks."""
    first = np.maximum(qrs_start - P_FARTHEST, NOISE_SAMPLES - WINDOW_BEFORE)[:, None]
    offsets = first + np.arange(P_FARTHEST - P_NEAREST)
    searched = offsets < qrs_start[:, None] - P_NEAREST
    top = at_step(offsets, np.where(searched, segment.at(offsets), -(2**16)).argmax(axis=1))
    left, height, right = segment.at(top[:, None] + np.arange(-1, 2)).T

    noise = segment.at(first + np.arange(-NOISE_SAMPLES, 0))
    noise = np.clip(noise - noise[:, :1], -NOISE_LIMIT, NOISE_LIMIT)
    spread = NOISE_SAMPLES * (noise**2).sum(axis=1) - noise.sum(axis=1) ** 2
    stands_out = NOISE_SAMPLES * height > floor_root(9 * spread)

    found = stands_out & (height >= left) & (height >= right)
    return np.where(found, height, 0), np.where(found, qrs_start - top, 0)


class Waves:
    def update(self, beats: BeatBatch) -> Ints:
        """One column for each of QRS_W to RS_A."""
        segment = beats.measured(Segments)
        before, after = _flank(segment, BACKWARD), _flank(segment, FORWARD)
        peak = before.walk[:, 0]
        earlier = at_step(before.walk, before.first_turn)
        later = at_step(after.walk, after.first_turn)

        # A main peak that points down is S if an R comes before it, and otherwise Q.
        is_r = peak >= 0
        is_s = ~is_r & (earlier > 0)
        r = np.select([is_r, is_s], [peak, earlier], 0)
        q = np.select([is_r, is_s], [np.minimum(earlier, 0), 0], peak)
        s = np.select([is_r, is_s], [np.minimum(later, 0), peak], 0)

        q_step = np.where(is_r, before.first_turn, 0)
        s_step = np.where(is_r, after.first_turn, 0)
        without_q = np.where(is_r, before.first_turn, before.second_turn)
        start = np.where(q < 0, before.edge_after(q_step), without_q)
        end = np.where(s < 0, after.edge_after(s_step), after.second_turn)
        q_to_s = np.where(q < 0, q_step, start) + np.where(s < 0, s_step, end)

        p, p_to_qrs = _p_wave(segment, segment.peak_offset - start)
        columns = [start + end, q_to_s, p_to_qrs, p, q, r, s, p - q, r - q, r - s]
        return saturate(np.column_stack(columns))


def wave_measure(beats: BeatBatch, which: int) -> Ints:
    return beats.measured(Waves)[:, which]
