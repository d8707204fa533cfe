"""Decides which peaks are beats. Twin: bf_detector.c. docs/pipeline.md explains the rules."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .peaks import Peak
from .sampling import RR_MAX_SAMPLES, SAMPLE_RATE_HZ
from .verdict import Quality

MIN_HEIGHT = 48
REFRACTORY_SAMPLES = 30
T_WAVE_SAMPLES = 52
P_WAVE_SAMPLES = 76
SEARCH_BACK_LAG_SAMPLES = 48
CANDIDATE_LIFE_SAMPLES = 200
FIRST_MEAN_RR_SAMPLES = 96
MEAN_RR_MAX_SAMPLES = 300
TRUST_LEARNED = 3
TRUST_MAX = 12


class Detection(NamedTuple):
    found: int  # the sample at which the beat was accepted
    r_sample: int
    rr: int  # 0 if unknown
    retracts: bool  # the beat before was a false one
    quality: Quality


class Detector:
    def __init__(self) -> None:
        self._level = 0  # the usual height of a beat
        self._noise = 0
        self._trust = 0  # grows with each beat that stands clear of its surroundings
        self._mean_rr_q4 = FIRST_MEAN_RR_SAMPLES << 4
        self.restart(0)

    def restart(self, now: int) -> None:
        """Begin a new run of samples at `now`, with the levels of the last."""
        self._last_sample = now - 1
        self._latest_peak = now
        self._forget_last_beat()

    def heart_rate_bpm(self, now: int) -> int:
        if not self._last_rr or now - self._last_sample >= RR_MAX_SAMPLES:
            return 0
        return (60 * SAMPLE_RATE_HZ * 16 + self._mean_rr_q4 // 2) // self._mean_rr_q4

    def push(self, peaks: Iterable[Peak], usable: Iterable[bool], end: int) -> Iterator[Detection]:
        """The beats that are accepted before the sample `end`."""
        for peak, is_usable in zip(peaks, usable, strict=True):
            if self._candidate:
                yield from self._search_back(self._candidate, peak.released)
            self._latest_peak = peak.released
            if not is_usable:
                self._forget_last_beat()
            elif self._judge(peak):
                yield self._accept(peak, peak.released)
        if self._candidate:
            yield from self._search_back(self._candidate, end)

    def _forget_last_beat(self) -> None:
        self._last_height = self._last_rr = 0
        self._candidate: Peak | None = None

    def _is_learning(self) -> bool:
        return self._trust < TRUST_LEARNED

    def _is_noisy(self) -> bool:
        return self._noise > 3 * self._level >> 4

    def _mean_rr(self, sixteenths: int) -> int:
        return sixteenths * self._mean_rr_q4 >> 8

    def _judge(self, peak: Peak) -> bool:
        """Whether a peak is a beat. If not, it may become the candidate, and counts as noise."""
        if peak.height >= MIN_HEIGHT and (self._is_learning() or peak.height > self._level >> 3):
            rr = peak.r_sample - self._last_sample
            if rr > 0 and not self._last_height:
                rr = RR_MAX_SAMPLES
            if rr < REFRACTORY_SAMPLES or self._is_step(peak):
                return False
            may_be_t_wave = rr < min(T_WAVE_SAMPLES, self._mean_rr(9))
            if self._level and peak.height > self._threshold(rr, may_be_t_wave):
                return True
            if not may_be_t_wave and (not self._candidate or peak.height > self._candidate.height):
                self._candidate = peak
        noise = min(8 * peak.floor, peak.height, self._level)
        self._noise += (noise - self._noise) >> (2 if noise > self._noise else 4)
        if peak.released - self._last_sample >= RR_MAX_SAMPLES:
            self._level -= self._level >> 3
        return False

    def _is_step(self, peak: Peak) -> bool:
        most_lopsided = 4 if self._is_noisy() and not self._is_learning() else 16
        return most_lopsided * min(peak.rise, peak.fall) <= max(peak.rise, peak.fall)

    def _threshold(self, rr: int, may_be_t_wave: bool) -> int:
        threshold = self._noise + (3 * (self._level - self._noise) >> 4)
        if rr < self._mean_rr(12):
            threshold += max(self._noise - (self._level >> 3), 0)
        if may_be_t_wave:
            threshold = max(threshold, 7 * min(self._last_height, self._level) >> 3)
        return threshold

    def _search_back(self, candidate: Peak, end: int) -> Iterator[Detection]:
        overdue = self._last_sample + SEARCH_BACK_LAG_SAMPLES + self._mean_rr(26)
        due = max(overdue, self._latest_peak + 1)
        expiry = candidate.r_sample + CANDIDATE_LIFE_SAMPLES
        if due < min(expiry, end):
            yield self._accept(candidate, due)
        elif expiry < end:
            self._candidate = None

    def _accept(self, peak: Peak, now: int) -> Detection:
        rr = min(peak.r_sample - self._last_sample, RR_MAX_SAMPLES) if self._last_height else 0
        towers = peak.height > 4 * self._level
        resets_level = self._is_learning() and (towers or 4 * peak.height < self._level)
        retracts = 0 < rr < RR_MAX_SAMPLES and self._last_was_false(peak.height, rr)
        if retracts:
            rr = min(rr + self._last_rr, RR_MAX_SAMPLES) if self._last_rr else 0
        elif self._last_height:
            self._learn_from_last_beat()
        if resets_level:
            self._level, self._noise = peak.height, min(self._noise, peak.height >> 2)
        stands_clear = peak.height > 6 * peak.floor
        change = 1 if stands_clear and not towers else -1
        self._trust = min(max(self._trust + change, 0), TRUST_MAX)
        self._last_sample, self._last_height, self._last_rr = peak.r_sample, peak.height, rr
        self._candidate = None
        quality = Quality.NOISY if self._is_noisy() else Quality.CLEAR
        if self._is_learning() and not stands_clear:
            quality = Quality.UNREADABLE
        return Detection(now, peak.r_sample, rr, retracts, quality)

    def _last_was_false(self, height: int, rr: int) -> bool:
        last, usual = self._last_height, min(height, self._level)
        if self._is_learning() and height > 4 * last:
            return True
        if rr < P_WAVE_SAMPLES and last < usual >> 1:
            return True
        splits_one_interval = self._last_rr > 0 and self._last_rr + rr < self._mean_rr(19)
        # Without the test of likeness, a sudden doubling of the rate would lose every other beat.
        is_unlike = self._is_noisy() and abs(last - height) > height >> 3
        return splits_one_interval and (is_unlike or last < 11 * usual >> 4)

    def _learn_from_last_beat(self) -> None:
        height = min(self._last_height, 5 * self._level >> 2)
        self._level += (height - self._level) >> (1 if self._is_learning() else 3)
        if self._last_rr:
            rr_q4 = min(self._last_rr, MEAN_RR_MAX_SAMPLES) << 4
            self._mean_rr_q4 += (rr_q4 - self._mean_rr_q4) >> (1 + (self._trust >> 2))
