"""What the events forest sees. Twin: bf_event_waveform.c."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..finder import Sighting
from ..history import curvatures_at, slopes_at
from ..integers import Flags, Ints, ratio_q8, saturate
from ..verdict import Quality

SECONDS = 4
STRIDE_SAMPLES = 3
NEWEST_AGE_SAMPLES = 4
POINTS = 50  # one second
EARLIER_POINTS = 32  # to settle the level's filter, and to look half a period back
ALL_POINTS = EARLIER_POINTS + POINTS
LEAK_SHIFT = 3  # the level is the signal above about 1 Hz
SHORTEST_HALF_PERIOD = 2
LONGEST_HALF_PERIOD = 25
PI_Q3 = 25

CLARITY_CAP = 255
CHANGE_FIRST = 80
INTERVAL_FIRST_SAMPLES = 150
JITTER_CAP = 128

# The first twelve are taken of each second, and summed over four.
EVENT_FEATURES = {
    "calm": "how many slopes are under a quarter of the steepest",
    "fill": "the mean slope over the steepest",
    "curvature": "the curvature near 19 Hz over the slope",
    "bend": "the change from one slope to the next, over the slope",
    "half_period": "the level over the slope, which grows with a wave's period",
    "level_fill": "the mean level over the highest",
    "skew": "how much steeper the signal is one way than the other",
    "leak": "what is left when the level is added to itself half a period later",
    "turns": "how often the slope changes its sign",
    "detections": "how many beats the detector found",
    "sure_beats": "how many of them were ordinary beyond doubt",
    "waves": "how many of them were waves of flutter",
    "latest_calm": "calm, of the newest second alone",
    "steadiness": "the slopes of the quietest second over those of the busiest",
    "whole_fill": "the mean slope over the steepest of all four seconds",
    "clarity": "how far the last few detections tower over their surroundings",
    "change": "how much they differ from those before them",
    "interval": "their mean interval",
    "jitter": "how much it changes from one to the next",
}
_MEASURE_COUNT = 12
_AGES = NEWEST_AGE_SAMPLES + STRIDE_SAMPLES * np.arange(ALL_POINTS)[::-1]


class Waveform:
    def __init__(self) -> None:
        self._counts = [0, 0, 0]  # detections, sure beats and waves since the last look
        self._last_rr = 0
        self._means_q4 = [0, CHANGE_FIRST << 4, INTERVAL_FIRST_SAMPLES << 4, JITTER_CAP << 4]
        self._seconds_seen = 0
        self._seconds = np.zeros((SECONDS - 1, _MEASURE_COUNT + 2), np.int64)

    def follow(
        self, signal: Ints, origin: int, looks: range, sightings: Sequence[Sighting]
    ) -> tuple[Ints, Flags]:
        """The features at each of these samples, and whether four seconds lie behind them.

        A look comes before a detection that is made during the same sample.
        """
        found_at = [sighting.found.found for sighting in sightings]
        noted, counts, means = 0, [], []
        for look in looks:
            due = bisect_left(found_at, look)
            for sighting in sightings[noted:due]:
                self._note(sighting)
            counts.append(self._counts)
            means.append([mean >> 4 for mean in self._means_q4])
            noted, self._counts = due, [0, 0, 0]
        for sighting in sightings[noted:]:
            self._note(sighting)
        if not looks:
            return np.zeros((0, len(EVENT_FEATURES)), np.int64), np.zeros(0, bool)

        shapes, size, steepest = _measure_seconds(signal, np.array(looks) - origin)
        seconds = np.vstack([self._seconds, np.column_stack([*shapes, counts, size, steepest])])
        self._seconds = seconds[1 - SECONDS :]
        windows = sliding_window_view(seconds, SECONDS, axis=0)
        sizes, steepest = windows[:, -2], windows[:, -1].max(axis=1)
        features = [
            windows[:, :_MEASURE_COUNT].sum(axis=2),
            shapes[0],
            _share(sizes.min(axis=1), sizes.max(axis=1)),
            _share(sizes.sum(axis=1), SECONDS * POINTS * steepest),
            np.array(means),
        ]
        seen = self._seconds_seen + 1 + np.arange(len(looks))
        self._seconds_seen = int(seen[-1])
        return np.column_stack(features), seen >= SECONDS

    def _note(self, sighting: Sighting) -> None:
        found, outline, standing = sighting.found, sighting.outline, sighting.standing
        news = (not found.retracts, standing.is_sure, standing.quality == Quality.FLUTTER)
        self._counts = [(count + new) % 256 for count, new in zip(self._counts, news, strict=True)]
        values = [min(outline.clarity, CLARITY_CAP), outline.change]
        if found.rr:
            values += [found.rr, min(abs(found.rr - self._last_rr) * 256 // found.rr, JITTER_CAP)]
            self._last_rr = found.rr
        for index, value in enumerate(values):
            self._means_q4[index] += ((value << 4) - self._means_q4[index]) >> 2


def _share(part: Ints, whole: Ints) -> Ints:
    return np.minimum(ratio_q8(part, whole), 255)


def _measure_seconds(signal: Ints, newest: Ints) -> tuple[list[Ints], Ints, Ints]:
    """The nine measures of shape, the summed slope and the steepest, of each second."""
    at = newest[:, None] - _AGES
    points = saturate(slopes_at(signal, at))
    at, slopes, before = at[:, -POINTS:], points[:, -POINTS:], points[:, -POINTS - 1 : -1]
    curvature = curvatures_at(signal, at)
    size, steepest = np.abs(slopes).sum(axis=1), np.abs(slopes).max(axis=1)
    lopsided = np.abs(slopes.max(axis=1, initial=0) + slopes.min(axis=1, initial=0))
    half_period, level_fill, leak = _measure_levels(points, size)
    shapes = [
        (4 * np.abs(slopes) < steepest[:, None]).sum(axis=1),
        _share(size, POINTS * steepest),
        _share(curvature.sum(axis=1), size),
        _share(np.abs(slopes - before).sum(axis=1), 2 * size),
        half_period,
        level_fill,
        _share(lopsided, steepest),
        leak,
        ((slopes < 0) != (before < 0)).sum(axis=1),
    ]
    return shapes, size, steepest


def _measure_levels(slopes: Ints, slope_size: Ints) -> tuple[Ints, Ints, Ints]:
    """A sine cancels when it is added to itself half a period later (Kuo and Dillman, 1978)."""
    levels, level = np.empty_like(slopes), np.zeros(len(slopes), np.int64)
    for index in range(ALL_POINTS):
        level += slopes[:, index] - (level >> LEAK_SHIFT)
        levels[:, index] = level >> LEAK_SHIFT
    heights = np.abs(levels[:, -POINTS:])
    size = heights.sum(axis=1)
    half_period = _share(size, slope_size)
    lags = ((half_period * PI_Q3 + 128) >> 8).clip(SHORTEST_HALF_PERIOD, LONGEST_HALF_PERIOD)
    earlier = np.take_along_axis(levels, np.arange(EARLIER_POINTS, ALL_POINTS) - lags[:, None], 1)
    left = np.abs(levels[:, -POINTS:] + earlier).sum(axis=1)
    return half_period, _share(size, POINTS * heights.max(axis=1)), _share(left, 2 * size)
