"""From samples to beats with their windows and intervals. Twin: beatforest.c."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .detector import Detection, Detector
from .heart.flutter import Flutter
from .heart.outline import QRS_REACH_SAMPLES, Outline, RecentShapes
from .heart.presence import Presence, Standing
from .history import HISTORY_SAMPLES, with_history
from .integers import Flags, Ints
from .peaks import Peak, PeakFinder
from .sampling import RR_MAX_SAMPLES, WINDOW_AFTER, WINDOW_BEFORE
from .signal_check import SignalCheck, SignalStatus
from .verdict import Quality

FLUSH_SAMPLES = 60


@dataclass(slots=True)
class FoundBeat:
    sample: int
    window: Ints
    rr: int
    clarity: int
    standing: Standing
    is_unconfirmed: bool
    next_rr: int = 0
    retracted: bool = False  # never reported, but the features' stages have seen it
    released: int = 0  # the sample during which it was reported

    @property
    def quality(self) -> Quality:
        return Quality.UNREADABLE if self.is_unconfirmed else self.standing.quality


class Sighting(NamedTuple):
    """A detection as the presence stage left it, phantoms too."""

    found: Detection
    sample: int
    window: Ints
    outline: Outline
    standing: Standing


class BeatFinder:
    """Each method returns the beats whose next interval has become known, or never will."""

    def __init__(self) -> None:
        self.sightings: list[Sighting] | None = None  # kept only for one who sets a list here
        self._next_sample = 0
        self._history: Ints | None = None  # None after a start or a gap, until a sample comes
        self._check = SignalCheck()
        self._peaks = PeakFinder()
        self._detector = Detector()
        self._flutter = Flutter()
        self._recent = RecentShapes()
        self._presence = Presence()
        self._waiting: FoundBeat | None = None

    @property
    def next_sample(self) -> int:
        return self._next_sample

    @property
    def waiting(self) -> FoundBeat | None:
        return self._waiting

    @property
    def saturated(self) -> Flags:
        """Whether each sample of the latest push was stuck at a rail."""
        return self._check.saturated

    @property
    def signal_status(self) -> SignalStatus:
        if self._history is None:
            return SignalStatus.LEAD_OFF
        if self._check.status == SignalStatus.OK and self._presence.is_lost(self._next_sample):
            return SignalStatus.NO_ECG
        return self._check.status

    @property
    def heart_rate_bpm(self) -> int:
        if self._history is None or not (self._presence.is_present or self._flutter.period_samples):
            return 0
        return self._detector.heart_rate_bpm(self._next_sample - 1)

    def push(self, samples: Ints) -> list[FoundBeat]:
        if not len(samples):
            return []
        beats = []
        if self._history is None:
            beats = self._release(self._next_sample)
            self._check, self._peaks = SignalCheck(), PeakFinder()
            self._detector.restart(self._next_sample)
            self._flutter.rule_out()
            self._presence.restart(self._next_sample)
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
        return beats + self._release(self._next_sample + FLUSH_SAMPLES)

    def _advance(self, signal: Ints, origin: int, usable: Flags) -> list[FoundBeat]:
        end = origin + len(signal)
        peaks = self._peaks.push(signal, origin)
        peak_is_usable = usable[[peak.released - origin - HISTORY_SAMPLES for peak in peaks]]
        beats = []
        for peak, is_usable in zip(peaks, peak_is_usable.tolist(), strict=True):
            if found := self._detector.search_back(peak.released):
                beats += self._take(found, signal, origin)
            if found := self._judge_peak(peak, is_usable, signal, origin):
                beats += self._take(found, signal, origin)
        if found := self._detector.search_back(end):
            beats += self._take(found, signal, origin)
        return beats + self._time_out(end - 1)

    def _judge_peak(
        self, peak: Peak, is_usable: bool, signal: Ints, origin: int
    ) -> Detection | None:
        if not is_usable:
            self._detector.forget_last_beat(peak.released)
            self._flutter.rule_out()
            return None
        self._flutter.look(signal, peak.released - origin, peak.floor)
        if self._flutter.period_samples:
            return self._detector.take_wave(peak, self._flutter.period_samples)
        return self._detector.judge(peak)

    def _take(self, found: Detection, signal: Ints, origin: int) -> list[FoundBeat]:
        """A new beat takes the place of the waiting one."""
        beats = self._time_out(found.found - 1)
        r_index = found.r_sample - origin
        window = signal[r_index - WINDOW_BEFORE : r_index + WINDOW_AFTER]
        sample = min(found.r_sample, self._next_sample - 1)
        is_cut = self._next_sample - 1 - sample < QRS_REACH_SAMPLES
        outline = self._recent.measure(window.tolist(), found.height, found.rr)
        standing = self._presence.judge(outline, found, sample, is_cut)
        self._feed_back(standing)
        if self._waiting and self._presence.is_present:
            self._waiting.is_unconfirmed = False
        beats += self._release(found.found, found.rr, found.retracts)
        if self.sightings is not None:
            self.sightings.append(Sighting(found, sample, window, outline, standing))
        if not standing.is_phantom:
            rr = found.rr if standing.has_interval else 0
            self._waiting = FoundBeat(
                sample, window, rr, outline.clarity, standing, standing.is_unconfirmed
            )
        return beats

    def _feed_back(self, standing: Standing) -> None:
        """Tell the stages before it what the presence stage made of a detection."""
        if standing.is_sure:
            self._flutter.rule_out()
        if standing.is_phantom:
            self._detector.distrust()
        if standing.ends_absence:
            self._detector.restart_mean()

    def _time_out(self, now: int) -> list[FoundBeat]:
        if self._waiting and now - self._waiting.sample >= RR_MAX_SAMPLES:
            return self._release(self._waiting.sample + RR_MAX_SAMPLES, RR_MAX_SAMPLES)
        return []

    def _release(self, now: int, next_rr: int = 0, retracted: bool = False) -> list[FoundBeat]:
        beat, self._waiting = self._waiting, None
        if beat is None:
            return []
        beat.released, beat.next_rr, beat.retracted = now, next_rr, retracted
        return [beat]
