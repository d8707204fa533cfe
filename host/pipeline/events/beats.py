"""The events that show in the beats' intervals and labels. Twin: bf_event_beats.c."""

from ..detector import Detection
from ..sampling import RR_MAX_SAMPLES, SAMPLE_RATE_HZ
from ..verdict import Quality
from .kinds import Event
from .limits import MAX_INTERVALS, EventLimits

MINUTE_SAMPLES = 60 * SAMPLE_RATE_HZ
UNREADABLE_PART = 6  # of a fast heart's beats, one in this many may be unreadable


class RecentBeats:
    def __init__(self, limits: EventLimits) -> None:
        self._limits = limits
        self._v_in_a_row = 0
        self._alternations = 0  # V that each came one other beat after the last
        # The newest first.
        self._intervals = [RR_MAX_SAMPLES] * MAX_INTERVALS
        self._doubtful = [True] * MAX_INTERVALS  # a beat may have been missed in it
        self._unreadable = [True] * (MAX_INTERVALS + 1)

    def time(self, found: Detection, is_readable: bool) -> int:
        """For each detection: the bits for a slow and for a fast heart."""
        if not found.retracts:
            self._intervals = [self._intervals[0], *self._intervals[:-1]]
            self._doubtful = [False, *self._doubtful[:-1]]
            self._unreadable = [False, *self._unreadable[:-1]]
        self._intervals[0] = found.rr or self._intervals[0]
        self._unreadable[0] = not is_readable
        self._doubtful[0] |= (
            not found.rr
            or any(self._unreadable[:2])
            or (found.has_rival and found.quality != Quality.CLEAR)
        )

        limits = self._limits
        slow, fast = limits.bradycardia_intervals, limits.tachycardia_intervals
        is_slow = not any(self._doubtful[:slow]) and self._pace(slow, limits.bradycardia_bpm) < 0
        is_fast = (
            self._pace(fast, limits.tachycardia_bpm) > 0
            and sum(self._unreadable[: fast + 1]) <= fast // UNREADABLE_PART
        )
        return is_slow * Event.BRADYCARDIA | is_fast * Event.TACHYCARDIA

    def label(self, label: str) -> int:
        """For each reported beat, before the next is timed: the bits for bigeminy and VT."""
        is_v, limits = label == "V", self._limits
        if label == "Q" or is_v == (self._v_in_a_row > 0):
            self._alternations = 0
        else:
            self._alternations += is_v
        self._v_in_a_row = self._v_in_a_row + 1 if is_v else 0

        is_run = (
            self._v_in_a_row >= limits.vt_beats
            and self._pace(limits.vt_beats - 1, limits.vt_bpm) > 0
        )
        return is_run * Event.VT | (self._alternations >= limits.bigeminy_cycles) * Event.BIGEMINY

    def _pace(self, count: int, bpm: int) -> int:
        """Above 0 if the last intervals are faster than this rate, and below 0 if slower."""
        return count * MINUTE_SAMPLES - sum(self._intervals[:count]) * bpm
