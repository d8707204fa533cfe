"""From samples to beats with their windows and intervals. Twin: beatforest.c."""

from dataclasses import dataclass

import numpy as np

from .batch import RR_MAX_SAMPLES, WINDOW_AFTER, WINDOW_BEFORE
from .detector import Detector
from .history import HISTORY_SAMPLES, with_history
from .integers import Ints
from .peaks import PeakFinder
from .signal_check import SignalCheck, SignalStatus

FLUSH_SAMPLES = 60


@dataclass
class FoundBeat:
    sample: int
    window: Ints
    rr: int
    next_rr: int = 0
    unreadable: bool = False


class BeatFinder:
    """Each method returns the beats whose next interval has become known, or never will."""

    def __init__(self) -> None:
        self._detector = Detector()
        self._next_sample = 0
        self._waiting: FoundBeat | None = None
        self._last_beat: int | None = None
        self._history: Ints | None = None
        self._check = SignalCheck()
        self._peaks = PeakFinder()
        self.heart_rate_bpm = 0

    @property
    def signal_status(self) -> SignalStatus:
        return SignalStatus.LEAD_OFF if self._history is None else self._check.status

    def push(self, samples: Ints) -> list[FoundBeat]:
        beats = self._release() if self._history is None else []
        beats += self._advance(samples, self._next_sample + len(samples))
        self._next_sample += len(samples)
        return beats

    def gap(self, missing_samples: int) -> None:
        self._next_sample += missing_samples
        self._history = self._last_beat = None
        self._check = SignalCheck()
        self._peaks = PeakFinder()
        self.heart_rate_bpm = 0

    def flush(self) -> list[FoundBeat]:
        beats = []
        if self._history is not None:
            beats = self._advance(np.full(FLUSH_SAMPLES, self._history[-1]), self._next_sample)
        self.gap(0)
        return beats + self._release()

    def _advance(self, samples: Ints, end: int) -> list[FoundBeat]:
        signal = with_history(samples, self._history)
        self._history = signal[-HISTORY_SAMPLES:].copy()
        origin = self._next_sample - HISTORY_SAMPLES
        usable = self._check.push(signal) | (end == self._next_sample)
        beats = []
        for peak in self._peaks.push(signal):
            if not usable[peak.released - HISTORY_SAMPLES] or not self._detector.is_beat(peak):
                continue
            if origin + peak.r_index >= end or origin + peak.r_index < 0:
                continue
            beats += self._time_out(origin + peak.released - 1)
            sample = origin + peak.r_index
            rr = 0 if self._last_beat is None else min(sample - self._last_beat, RR_MAX_SAMPLES)
            beats += self._release(rr)
            window = signal[peak.r_index - WINDOW_BEFORE : peak.r_index + WINDOW_AFTER].copy()
            self._waiting, self._last_beat = FoundBeat(sample, window, rr), sample
            self.heart_rate_bpm = 9000 // rr if rr else 0
        return beats + self._time_out(origin + len(signal) - 1)

    def _time_out(self, now: int) -> list[FoundBeat]:
        if self._waiting and now - self._waiting.sample >= RR_MAX_SAMPLES:
            self.heart_rate_bpm = 0
            return self._release(RR_MAX_SAMPLES)
        return []

    def _release(self, next_rr: int = 0) -> list[FoundBeat]:
        beat, self._waiting = self._waiting, None
        if beat is None:
            return []
        beat.next_rr = next_rr
        return [beat]
