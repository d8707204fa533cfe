"""From samples to beats with their windows and intervals. Twin: beatforest.c."""

from dataclasses import dataclass

import numpy as np

from .detector import Detector
from .history import HISTORY_SAMPLES, with_history
from .integers import Flags, Ints
from .peaks import PeakFinder
from .sampling import RR_MAX_SAMPLES, WINDOW_AFTER, WINDOW_BEFORE
from .signal_check import SignalCheck, SignalStatus
from .verdict import Quality

FLUSH_SAMPLES = 60


@dataclass(slots=True)
class FoundBeat:
    sample: int
    window: Ints
    rr: int
    quality: Quality
    next_rr: int = 0
    retracted: bool = False  # never reported, but the features' stages have seen it


class BeatFinder:
    """Each method returns the beats whose next interval has become known, or never will."""

    def __init__(self) -> None:
        self._next_sample = 0
        self._history: Ints | None = None  # None after a start or a gap, until a sample comes
        self._check = SignalCheck()
        self._peaks = PeakFinder()
        self._detector = Detector()
        self._waiting: FoundBeat | None = None

    @property
    def next_sample(self) -> int:
        return self._next_sample

    @property
    def waiting(self) -> FoundBeat | None:
        return self._waiting

    @property
    def signal_status(self) -> SignalStatus:
        return SignalStatus.LEAD_OFF if self._history is None else self._check.status

    @property
    def heart_rate_bpm(self) -> int:
        return 0 if self._history is None else self._detector.heart_rate_bpm(self._next_sample - 1)

    def push(self, samples: Ints) -> list[FoundBeat]:
        if not len(samples):
            return []
        beats = []
        if self._history is None:
            beats = self._release()
            self._check, self._peaks = SignalCheck(), PeakFinder()
            self._detector.restart(self._next_sample)
        signal = with_history(samples, self._history)
        origin = self._next_sample - HISTORY_SAMPLES
        self._next_sample += len(samples)
        self._history = signal[-HISTORY_SAMPLES:].copy()
        return beats + self._advance(signal, origin, self._check.push(signal))

    def gap(self, missing_samples: int) -> None:
        self._next_sample += missing_samples
        self._history = None

    def flush(self) -> list[FoundBeat]:
        beats = []
        if self._history is not None and self._check.is_usable:
            # Repeating the last sample carries the last peaks through the detector.
            signal = np.pad(self._history, (0, FLUSH_SAMPLES), mode="edge")
            usable = np.ones(FLUSH_SAMPLES, bool)
            beats = self._advance(signal, self._next_sample - HISTORY_SAMPLES, usable)
        self.gap(0)
        return beats + self._release()

    def _advance(self, signal: Ints, origin: int, usable: Flags) -> list[FoundBeat]:
        end = origin + len(signal)
        peaks = self._peaks.push(signal, origin)
        peak_is_usable = usable[[peak.released - origin - HISTORY_SAMPLES for peak in peaks]]
        beats = []
        for found in self._detector.push(peaks, peak_is_usable.tolist(), end):
            beats += self._time_out(found.found - 1)
            beats += self._release(found.rr, found.retracts)
            r_index = found.r_sample - origin
            window = signal[r_index - WINDOW_BEFORE : r_index + WINDOW_AFTER]
            sample = min(found.r_sample, self._next_sample - 1)
            self._waiting = FoundBeat(sample, window, found.rr, found.quality)
        return beats + self._time_out(end - 1)

    def _time_out(self, now: int) -> list[FoundBeat]:
        if self._waiting and now - self._waiting.sample >= RR_MAX_SAMPLES:
            return self._release(RR_MAX_SAMPLES)
        return []

    def _release(self, next_rr: int = 0, retracted: bool = False) -> list[FoundBeat]:
        beat, self._waiting = self._waiting, None
        if beat is None:
            return []
        beat.next_rr, beat.retracted = next_rr, retracted
        return [beat]
