"""Sifting, the inner loop of every mode decomposition (Huang et al., 1998).

A mode is what remains when the mean of a signal's two envelopes has been taken away a fixed
number of times, as Wu and Huang (2009) advise for ensembles. An envelope is a not-a-knot cubic
spline through the maxima or the minima, continued past each end by two mirrored extrema
(Rilling, Flandrin and Goncalves, 2003). These are the rules of PyEMD's `EMD(FIXE=10)`.

Rilling's rule, the default of Flandrin's EMD toolbox, instead sifts until the envelopes' mean is
small beside the mode's amplitude.
"""

import numpy as np

from .arrays import Floats, Indices
from .compiled import compiled

SIFTINGS = 10
MAX_SIFTINGS = 2000
USUAL_OFFSET = 0.05
MAX_LEANING_SHARE = 0.05
MAX_OFFSET = 0.5
"""Rilling's rule: the envelopes' mean may pass USUAL_OFFSET of the amplitude at MAX_LEANING_SHARE
of the samples, and MAX_OFFSET of it at none."""
MIN_EXTREMA = 3
MIRRORED_KNOTS = 2
EDGE = -1
"""In place of an extremum's rank: the signal's end sample, standing in as an extremum."""


def sift(signals: Floats) -> Floats:
    """The fastest mode of each row. It is zero where a row has too few extrema to hold one."""
    return _sift(signals, False)


def sift_until_settled(signals: Floats) -> Floats:
    """The same by Rilling's rule. A row with too few extrema to sift is returned as it is."""
    return _sift(signals, True)


@compiled
def _sift(signals: Floats, until_settled: bool) -> Floats:
    length = signals.shape[1]
    modes = signals.copy()
    extrema = np.empty(length, np.intp)
    work = np.empty((4, length + 2 * MIRRORED_KNOTS))
    times, values, bends, pivots = work[0], work[1], work[2], work[3]
    envelopes = np.empty((2, length))
    for row in range(len(modes)):
        mode = modes[row]
        for _ in range(MAX_SIFTINGS if until_settled else SIFTINGS):
            count = _find_extrema(mode, extrema)
            if count < MIN_EXTREMA:
                if not until_settled:
                    mode[:] = 0.0
                break
            envelopes[:] = 0.0
            for kind in range(2):
                knots = _place_knots(mode, extrema, count, kind, times, values)
                _solve_bends(times, values, knots, bends, pivots)
                _add_spline(times, values, bends, knots, envelopes[kind], length)
            if until_settled and _is_settled(mode, envelopes, count):
                break
            for index in range(length):
                mode[index] -= 0.5 * (envelopes[0, index] + envelopes[1, index])
    return modes


@compiled
def _is_settled(mode: Floats, envelopes: Floats, extrema_count: int) -> bool:
    """Whether the envelopes are nearly symmetric, and the mode crosses zero between extrema."""
    leaning = lopsided = crossings = 0
    for index in range(len(mode)):
        offset = abs(envelopes[0, index] + envelopes[1, index])
        swing = abs(envelopes[0, index] - envelopes[1, index])
        leaning += offset > USUAL_OFFSET * swing
        lopsided += offset > MAX_OFFSET * swing
    if lopsided or leaning > MAX_LEANING_SHARE * len(mode):
        return False
    for index in range(len(mode) - 1):
        crossings += (mode[index] < 0) != (mode[index + 1] < 0)
    return abs(crossings - extrema_count) <= 1


@compiled
def _find_extrema(signal: Floats, extrema: Indices) -> int:
    """Write the turning points, maxima and minima by turns, and return how many there are."""
    count = 0
    was_rising = signal[1] > signal[0]
    for index in range(1, len(signal) - 1):
        rising = signal[index + 1] > signal[index]
        extrema[count] = index  # Kept only if it counts: a branch here would be unpredictable.
        count += rising != was_rising
        was_rising = rising
    return count


@compiled
def _mirror(
    signal: Floats, extrema: Indices, count: int, edge: int, parity: int
) -> tuple[int, int]:
    """The axis to mirror about at one end, and the rank of the first extremum to mirror.

    Ranks count inwards from that end, and `parity` picks the even or the odd ones.
    """
    outer, step = (0, 1) if edge == 0 else (count - 1, -1)
    first, second = extrema[outer], extrema[outer + step]
    if (signal[edge] - signal[second]) * (signal[first] - signal[second]) <= 0:
        return edge, EDGE if parity else 0
    farthest_even = extrema[outer + step * (4 if count > 4 else 2)]
    farthest_odd = extrema[outer + step * (3 if count > 3 else 1)]
    if min(abs(farthest_even - first), abs(farthest_odd - first)) < abs(first - edge):
        return edge, parity
    return first, 1 if parity else 2


@compiled
def _place_knots(
    signal: Floats, extrema: Indices, count: int, kind: int, times: Floats, values: Floats
) -> int:
    """Write every other extremum from `kind` on, between its mirror images. Return how many."""
    knots = 0
    axis, nearest = _mirror(signal, extrema, count, 0, kind)
    for rank in range(nearest + 2 * (MIRRORED_KNOTS - 1), nearest - 1, -2):
        if rank < count:
            source = 0 if rank == EDGE else extrema[rank]
            times[knots], values[knots] = 2 * axis - source, signal[source]
            knots += 1
    for rank in range(kind, count, 2):
        times[knots], values[knots] = extrema[rank], signal[extrema[rank]]
        knots += 1
    last = len(signal) - 1
    axis, nearest = _mirror(signal, extrema, count, last, (count - 1 - kind) % 2)
    for rank in range(nearest, min(nearest + 2 * MIRRORED_KNOTS, count), 2):
        source = last if rank == EDGE else extrema[count - 1 - rank]
        times[knots], values[knots] = 2 * axis - source, signal[source]
        knots += 1
    return knots


@compiled
def _solve_bends(times: Floats, values: Floats, knots: int, bends: Floats, pivots: Floats) -> None:
    """Write a sixth of the spline's second derivative at each knot, by Thomas's algorithm."""
    last = knots - 1
    not_a_knot = knots > 3  # Three knots get a natural spline.
    before = times[1] - times[0]
    slope_before = (values[1] - values[0]) / before
    bend = pivot = 0.0
    for knot in range(1, last):
        after = times[knot + 1] - times[knot]
        slope_after = (values[knot + 1] - values[knot]) / after
        below, diagonal, above = before, 2 * (before + after), after
        if not_a_knot and knot == 1:
            diagonal += before + before * before / after
            above -= before * before / after
        if not_a_knot and knot == last - 1:
            diagonal += after + after * after / before
            below -= after * after / before
        scale = 1 / (diagonal - below * pivot)
        pivot = above * scale
        bend = (slope_after - slope_before - below * bend) * scale
        pivots[knot], bends[knot] = pivot, bend
        before, slope_before = after, slope_after
    for knot in range(last - 2, 0, -1):
        bend = bends[knot] - pivots[knot] * bend
        bends[knot] = bend
    bends[0] = bends[last] = 0.0
    if not_a_knot:
        for end, near, far in ((0, 1, 2), (last, last - 1, last - 2)):
            reach = (times[end] - times[near]) / (times[near] - times[far])
            bends[end] = bends[near] + reach * (bends[near] - bends[far])


@compiled
def _add_spline(
    times: Floats, values: Floats, bends: Floats, knots: int, total: Floats, length: int
) -> None:
    """Add the spline's value at each of the first `length` samples to `total`."""
    for knot in range(knots - 1):
        start, width = times[knot], times[knot + 1] - times[knot]
        constant, square = values[knot], 3 * bends[knot]
        cube = (bends[knot + 1] - bends[knot]) / width
        linear = (values[knot + 1] - constant) / width - width * (2 * bends[knot] + bends[knot + 1])
        stop = length if knot == knots - 2 else min(int(times[knot + 1]), length)
        # Unsigned indices spare Numba its check for negative ones, so the loop vectorises.
        for index in range(np.uint32(max(int(start), 0)), np.uint32(max(stop, 0))):
            time = index - start
            total[index] += constant + time * (linear + time * (square + time * cube))
