"""Sorts a patient's beats into a few families of like shape. Twin: bf_families.c.

The main family is the one that is common, on time and narrow: the patient's normal beat.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..integers import Ints, ratio_q8
from ..sampling import WINDOW_BEFORE
from .batch import BeatBatch
from .parts import CorePart
from .shape import SHAPE_PART, Template, read_slopes
from .timing import TIMING_PART, Timing

FAMILIES_PART = CorePart(
    "families", ("features/bf_families.c", "features/bf_families.h"), (SHAPE_PART, TIMING_PART)
)

FAMILY_COUNT = 4
POINTS = 16
SHIFTS = 5  # two samples either way
UNSHIFTED = SHIFTS // 2
FIRST_OFFSET = -12
SPAN = 2 * POINTS - 1 + SHIFTS - 1
GAIN = 2
BREADTH_SAMPLES = 25
BREADTH_MAX = 1023

SURELY_MAIN_Q8 = 32
JOIN_Q8 = 64
BEAT_WEIGHT = 256
NOT_EARLY_Q8 = 240
PACE_MAX_Q8 = 384
FIRST_USUAL_DISTANCE_Q12 = 416
UNLIKE_Q8 = 256
UNREST_MAX_Q8 = 128
TILT_FIRST_OFFSET = -52
TILT_LAST_OFFSET = 36
TILT_MAX_Q8 = 2047


class FamilyMeasures(NamedTuple):
    distance_q8: Ints  # from the main family's shape
    usual_distance_q8: Ints
    breadth: Ints
    main_breadth_q4: Ints
    pace_q12: Ints  # of the beat's own family
    weight: Ints  # of that family, before the beat joined it
    previous_weight: Ints  # the same for the beat before
    unrest_q12: Ints  # how far the last few beats were from their nearest families
    detail_distance_q8: Ints  # these two are 0 for a beat of the main shape
    tilt_q8: Ints


@dataclass
class _Family:
    template: Template = field(default_factory=lambda: Template(POINTS))
    weight: int = 0  # its recent members; 0 if the family is not yet in use
    pace_q12: int = 0  # its members' RR over the mean RR
    breadth_q4: int = 0
    merit: int = 0  # high if on time and narrow

    def match(self, shapes: Ints, sizes: list[int]) -> tuple[int, int]:
        """The distance of the best of a beat's shifted shapes, and which that is."""
        differences = np.abs(shapes - self.template.points).sum(axis=1).tolist()
        least = min(differences)
        shift = UNSHIFTED if differences[UNSHIFTED] == least else differences.index(least)
        return self.template.distance_q8(sizes[shift], least), shift

    def adopt(self, shape: Ints, pace_q8: int, breadth: int) -> None:
        shift = (self.weight > 0) + (self.weight >= 384) + (self.weight >= 1024)
        self.template.blend(shape, shift)
        self.pace_q12 += ((pace_q8 << 4) - self.pace_q12) >> shift
        self.breadth_q4 += ((breadth << 4) - self.breadth_q4) >> shift
        fitness = min((min(self.pace_q12, 4500) << 8) // max(self.breadth_q4, 1), 2047)
        self.merit = fitness * fitness >> 6
        self.weight += BEAT_WEIGHT


class Families:
    def __init__(self) -> None:
        self._families = [_Family() for _ in range(FAMILY_COUNT)]
        self._main = self._families[0]
        self._usual_distance_q12 = FIRST_USUAL_DISTANCE_Q12
        self._latest_weight = self._unrest_q12 = 0

    def update(self, beats: BeatBatch) -> FamilyMeasures:
        slopes = read_slopes(beats.windows, FIRST_OFFSET, SPAN, GAIN)
        shapes = sliding_window_view(slopes, 2 * POINTS - 1, axis=1)[:, :, ::2].copy()
        sizes = np.abs(shapes).sum(axis=2).tolist()
        paces = np.minimum(beats.measured(Timing).over_mean_q8, PACE_MAX_Q8).tolist()
        columns = (_breadth(slopes), _rise(beats.windows), beats.teaches)
        rows = map(self._take, shapes, sizes, paces, *(column.tolist() for column in columns))
        return FamilyMeasures(*np.array(list(rows), np.int64).T)

    def _take(
        self, shapes: Ints, sizes: list[int], pace_q8: int, breadth: int, rise: int, teaches: bool
    ) -> tuple[int, ...]:
        main, usual = self._main, self._usual_distance_q12
        distance, shift = (0 if teaches else UNLIKE_Q8), UNSHIFTED
        if main.weight:
            distance, shift = main.match(shapes, sizes)
        is_odd = distance >= SURELY_MAIN_Q8
        swing = _swing(shapes[shift], main.template.points, rise) if is_odd else (0, 0)
        nearest, weight, pace_q12 = distance, 0, pace_q8 << 4
        if teaches:
            own = main
            if is_odd:
                own, shift, nearest = self._find_family(shapes, sizes, distance, shift)
            weight = own.weight
            own.adopt(shapes[shift], pace_q8, breadth)
            pace_q12 = own.pace_q12
            if pace_q8 > NOT_EARLY_Q8:
                self._usual_distance_q12 += (min(distance << 4, 2 * usual + 80) - usual) >> 3
            self._choose_main()
        self._unrest_q12 += ((min(nearest, UNREST_MAX_Q8) << 4) - self._unrest_q12) >> 2
        previous_weight, self._latest_weight = self._latest_weight, weight
        trust = (weight, previous_weight, self._unrest_q12, *swing)
        return distance, usual >> 4, breadth, main.breadth_q4, pace_q12, *trust

    def _choose_main(self) -> None:
        best_claim = 0
        for family in self._families:
            family.weight -= (family.weight + 126) >> 7  # never down to 0
            if family.weight * family.merit > best_claim:
                self._main, best_claim = family, family.weight * family.merit

    def _find_family(
        self, shapes: Ints, sizes: list[int], distance: int, shift: int
    ) -> tuple[_Family, int, int]:
        """The nearest family, or a new one in place of the least used, and the least distance."""
        own = self._main
        for family in self._families:
            if family.weight and family is not self._main:
                its_distance, its_shift = family.match(shapes, sizes)
                if its_distance < distance:
                    own, distance, shift = family, its_distance, its_shift
        if distance > JOIN_Q8:
            own, shift = min(self._families, key=lambda family: family.weight), UNSHIFTED
            own.weight = 0
        return own, shift, distance


def _rise(windows: Ints) -> Ints:
    first, last = (WINDOW_BEFORE + offset for offset in (TILT_FIRST_OFFSET, TILT_LAST_OFFSET))
    rise: Ints = np.abs((windows[:, last : last + 3] - windows[:, first : first + 3]).sum(axis=1))
    return rise


def _swing(shape: Ints, mean: Ints, rise: int) -> tuple[int, int]:
    """A normal beat on a swing of the baseline is far from the main shape, but keeps its detail."""
    own, usual = shape[1:] - shape[:-1], mean[1:] - mean[:-1]
    difference, *details = np.abs([own - usual, own, usual]).sum(axis=1).tolist()
    tilt_q8 = (8 * rise << 8) // max(sum(map(abs, mean.tolist())), 1)
    return (difference << 8) // max(sum(details), 1), min(tilt_q8, TILT_MAX_Q8)


def _breadth(slopes: Ints) -> Ints:
    """The QRS complex's area over its curvature, which needs no onset or end to be found."""
    levels = np.cumsum(slopes[:, 2 : 2 + BREADTH_SAMPLES], axis=1)
    area = np.abs(levels - (levels[:, -1:] >> 1)).sum(axis=1)
    curvature = np.abs(slopes[:, 3 : 3 + BREADTH_SAMPLES] - slopes[:, 1 : 1 + BREADTH_SAMPLES])
    return np.minimum(ratio_q8(area >> 3, curvature.sum(axis=1)), BREADTH_MAX)


def shape_novelty(beats: BeatBatch) -> Ints:
    families = beats.measured(Families)
    return families.distance_q8 - (3 * families.usual_distance_q8 >> 2)


def qrs_breadth(beats: BeatBatch) -> Ints:
    return beats.measured(Families).breadth


def qrs_broadening(beats: BeatBatch) -> Ints:
    families = beats.measured(Families)
    return ratio_q8(families.breadth * families.breadth >> 4, families.main_breadth_q4)


def family_pace(beats: BeatBatch) -> Ints:
    return beats.measured(Families).pace_q12 >> 4


def family_weight(beats: BeatBatch) -> Ints:
    return beats.measured(Families).weight >> 4


def previous_family_weight(beats: BeatBatch) -> Ints:
    return beats.measured(Families).previous_weight >> 4


def shape_unrest(beats: BeatBatch) -> Ints:
    return beats.measured(Families).unrest_q12 >> 4


def detail_distance(beats: BeatBatch) -> Ints:
    return beats.measured(Families).detail_distance_q8


def baseline_tilt(beats: BeatBatch) -> Ints:
    return beats.measured(Families).tilt_q8
