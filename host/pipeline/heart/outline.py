"""A rough look at a detection, which needs no knowledge of the patient. Twin: bf_outline.c."""

from collections import deque
from operator import sub
from typing import NamedTuple

from ..integers import INT16_MAX, INT16_MIN
from ..sampling import WINDOW_BEFORE

SHAPES = 4
POINTS = 8

# The signal between beats is looked at from the first of these to the others, from the R peak.
QRS_REACH_SAMPLES = 14
BEFORE_SAMPLES = 46
AFTER_SAMPLES = 34
DRIFT_STRIDE_SAMPLES = 16

CLARITY_MAX = 1023
CHANGE_MAX = 80


class Outline(NamedTuple):
    clarity: int  # about 10 in noise, and 100 in a clean ECG
    change: int  # the difference from the nearest recent shape, in 128ths of its own size
    is_step: bool  # it does not come back to where it started
    is_adrift: bool  # the baseline runs away under it


class RecentShapes:
    def __init__(self) -> None:
        self._shapes = deque([[0] * POINTS] * SHAPES, SHAPES)

    def measure(self, x: list[int], height: int, rr: int) -> Outline:
        """Take a detection's window. Its shape then takes the place of the oldest."""
        shape = [_slope(x, offset) for offset in range(-POINTS, POINTS, 2)]
        size = sum(map(abs, shape))
        if size > INT16_MAX:
            shape = [min(max(slope, INT16_MIN), INT16_MAX) for slope in shape]
            size = sum(map(abs, shape))
        least = min(sum(map(abs, map(sub, shape, other))) for other in self._shapes)
        self._shapes.append(shape)
        rise = sum(shape)
        return Outline(
            clarity=measure_clarity(x, height, rr),
            change=min((least << 7) // (size + 1), CHANGE_MAX),
            is_step=8 * abs(rise) > 5 * size,
            is_adrift=_is_adrift(x, size, rise > 0),
        )


def measure_clarity(x: list[int], height: int, rr: int) -> int:
    """A peak's height over the mean curvature in its window, short of the neighbouring beats."""
    reach = rr - QRS_REACH_SAMPLES if rr else BEFORE_SAMPLES
    reach = min(max(reach, QRS_REACH_SAMPLES + 2), BEFORE_SAMPLES)
    r = WINDOW_BEFORE
    before = range(r - QRS_REACH_SAMPLES, r - reach - 1, -2)
    after = range(r + QRS_REACH_SAMPLES, r + min(reach, AFTER_SAMPLES) + 1, 2)
    between = [abs(x[i + 4] - x[i + 1] - x[i - 1] + x[i - 4]) for i in (*before, *after)]
    return min(height * len(between) // (2 * (sum(between) + len(between))), CLARITY_MAX)


def _slope(x: list[int], offset: int) -> int:
    i = WINDOW_BEFORE + offset
    return x[i + 4] + x[i + 3] + x[i + 2] - x[i - 1] - x[i - 2] - x[i - 3]


def _is_adrift(x: list[int], size: int, rises: bool) -> bool:
    """Whether the baseline runs one way on both sides, at a third of the beat's own mean slope."""
    return all(
        3 * POINTS * _slope(x, offset) * (1 if rises else -1) > size
        for offset in range(-BEFORE_SAMPLES, AFTER_SAMPLES + 1, DRIFT_STRIDE_SAMPLES)
        if abs(offset) >= QRS_REACH_SAMPLES
    )
