"""Since when the signal has been quiet, for this patient. Twin: bf_event_quiet.c."""

import numpy as np

from ..history import slopes_at
from ..integers import INT16_MAX, Ints

FIRST_SLOPE = 160  # a beat of about 0.2 mV
QRS_REACH_SAMPLES = 6
T_WAVE_SAMPLES = 75
NEWEST_AGE_SAMPLES = 4
OLDEST_AGE_SAMPLES = 156
ROUGHNESS_CAP = 16383
ROUGHNESS_STEPS = 14

# Parts of the usual slope.
SMALL_BEAT_PART = 4
LOUD_PART = 2
RESTLESS_PART = 8


class Sound:
    """How steep and how rough a stretch of signal is. It starts at the sample `origin`."""

    def __init__(self, signal: Ints, origin: int) -> None:
        self._origin = origin
        self._slopes = np.abs(slopes_at(np.pad(signal, 4), 4 + np.arange(len(signal))))
        self._travel = np.cumsum(np.abs(np.diff(signal, prepend=0)))

    def slopes(self, first: int, last: int) -> list[int]:
        """At every other sample, from the last one back."""
        slopes: list[int] = self._slopes[
            last - self._origin : first - self._origin - 1 : -2
        ].tolist()
        return slopes

    def roughness(self, now: int) -> int:
        at = now - self._origin
        return min(int(self._travel[at] - self._travel[at - ROUGHNESS_STEPS]), ROUGHNESS_CAP)


class Quiet:
    def __init__(self) -> None:
        self.since = 0  # the sample of the last beat, or of whatever was last as loud
        self._usual_slope = FIRST_SLOPE  # the steepest of a beat
        self._usual_roughness = 0  # between beats: hum and hiss, which slopes do not show

    def note(self, sound: Sound, now: int, r_sample: int, sample: int) -> bool:
        """For a beat that is believed. False if it is too small to be one of this patient's."""
        usual = self._usual_slope
        slope = max(sound.slopes(r_sample - QRS_REACH_SAMPLES, r_sample + QRS_REACH_SAMPLES))
        # P waves that go on alone must not soon pass for beats, yet a lead may really have shrunk.
        is_small = SMALL_BEAT_PART * slope < usual
        slope = min(slope, 2 * usual + FIRST_SLOPE, INT16_MAX)
        self._usual_slope += (slope - usual) >> (5 if is_small else 3)
        if not is_small:
            self._usual_roughness += (sound.roughness(now) - self._usual_roughness) >> 2
            self.since = max(self.since, sample)
        return not is_small

    def listen(self, sound: Sound, now: int) -> None:
        """At least once a second."""
        first = max(self.since + T_WAVE_SAMPLES, now - OLDEST_AGE_SAMPLES)
        last = now - NEWEST_AGE_SAMPLES
        if last < first:
            return
        usual, slopes = self._usual_slope, sound.slopes(first, last)
        for index, slope in enumerate(slopes):
            if LOUD_PART * slope > usual:
                self.since = last - 2 * index
                return
        is_restless = RESTLESS_PART * sum(slopes) > OLDEST_AGE_SAMPLES // 2 * usual
        if is_restless or sound.roughness(now) > 2 * self._usual_roughness + usual:
            self.since = now
