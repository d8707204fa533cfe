"""Compares a beat with each of the last ones. Twin: bf_neighbours.c.

A real ectopic beat recurs and an artefact does not. What is measured on one beat is noisy, so it
is also averaged over the recent beats that look like it.
"""

from typing import NamedTuple

import numpy as np

from ..integers import Ints, ratio_q8
from .batch import BeatBatch
from .cadence import Cadence
from .parts import CorePart
from .shape import read_slopes
from .usual_beat import USUAL_BEAT_PART, UsualBeat

NEIGHBOURS_PART = CorePart(
    "neighbours", ("features/bf_neighbours.c", "features/bf_neighbours.h"), (USUAL_BEAT_PART,)
)

NEIGHBOUR_COUNT = 32
POINTS = 16
SHIFTS = 3
UNSHIFTED = SHIFTS // 2
FIRST_OFFSET = -13
SPAN = 2 * POINTS - 1 + SHIFTS - 1

ALIKE_Q8 = 64  # a neighbour weighs this less its distance, and the beat itself all of it
FAR_Q8 = 128  # no distance counts for more
USUAL_PAIR_Q8 = 512
PAIR_MAX_Q8 = 768


class NeighbourMeasures(NamedTuple):
    strangeness_q12: Ints
    previous_distance_q8: Ints
    weight: Ints  # of the beat and its like neighbours, over which the next two are summed
    form_distances: Ints
    pairs_q8: Ints  # without the beat's own, which needs the next interval


class Neighbours:
    def __init__(self) -> None:
        # The newest first.
        self._shapes = np.zeros((0, POINTS), np.int64)
        self._form_distances = self._pairs_q8 = np.zeros(0, np.int64)
        self._strangeness_q12 = 0

    def update(self, beats: BeatBatch) -> NeighbourMeasures:
        slopes = read_slopes(beats.windows, FIRST_OFFSET, SPAN, 1)
        shapes = slopes[:, np.arange(SHIFTS)[:, None] + 2 * np.arange(POINTS)]
        form_distances = beats.measured(UsualBeat).form_distance.tolist()
        pairs_q8 = np.minimum(beats.measured(Cadence).pair_q8, PAIR_MAX_Q8).tolist()
        rows = map(self._take, shapes, form_distances, pairs_q8)
        return NeighbourMeasures(*np.array(list(rows), np.int64).T)

    def _take(self, shapes: Ints, form_distance: int, last_pair_q8: int) -> tuple[int, ...]:
        self._pairs_q8[:1] = last_pair_q8  # the intervals on both sides of the beat before
        differences = np.abs(shapes[:, None] - self._shapes).sum(axis=2).min(axis=0)
        sizes = np.abs(shapes[UNSHIFTED]).sum() + np.abs(self._shapes).sum(axis=1)
        distances_q8 = np.minimum(ratio_q8(differences, sizes), FAR_Q8)
        weights = np.maximum(ALIKE_Q8 - distances_q8, 0)
        nearest_q8 = int(distances_q8.min(initial=FAR_Q8))
        self._strangeness_q12 += ((nearest_q8 << 4) - self._strangeness_q12) >> 2
        measures = (
            self._strangeness_q12,
            int(distances_q8[0]) if len(distances_q8) else 0,
            ALIKE_Q8 + int(weights.sum()),
            ALIKE_Q8 * form_distance + int(weights @ self._form_distances),
            int(weights @ self._pairs_q8),
        )
        kept = slice(NEIGHBOUR_COUNT - 1)
        self._shapes = np.vstack([shapes[UNSHIFTED], self._shapes[kept]])
        self._form_distances = np.append(form_distance, self._form_distances[kept])
        self._pairs_q8 = np.append(USUAL_PAIR_Q8, self._pairs_q8[kept])
        return measures


def recent_strangeness(beats: BeatBatch) -> Ints:
    return beats.measured(Neighbours).strangeness_q12 >> 3


def previous_distance(beats: BeatBatch) -> Ints:
    return beats.measured(Neighbours).previous_distance_q8


def kindred_novelty(beats: BeatBatch) -> Ints:
    neighbours = beats.measured(Neighbours)
    return neighbours.form_distances // neighbours.weight


def kindred_pause(beats: BeatBatch) -> Ints:
    """A ventricular beat leaves the sinus node's pace alone, so its two intervals make two usual
    ones. An atrial beat resets it, and they make less."""
    neighbours, expected_q4 = beats.measured(Neighbours), beats.measured(Cadence).expected_q4
    is_known = (beats.next_rr > 0) & (expected_q4 > 0)
    pair_q8 = np.minimum(ratio_q8(beats.rr + beats.next_rr << 4, expected_q4), PAIR_MAX_Q8)
    own_q8 = np.where(is_known, pair_q8, USUAL_PAIR_Q8)
    mean_q8: Ints = (ALIKE_Q8 * own_q8 + neighbours.pairs_q8) // neighbours.weight
    return mean_q8 >> 1
