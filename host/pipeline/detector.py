"""Decides which peaks are beats. Twin: bf_detector.c. See docs/background/pipeline.md."""

from typing import NamedTuple

from .peaks import Peak
from .sampling import RR_MAX_SAMPLES, SAMPLE_RATE_HZ
from .verdict import Quality

MIN_HEIGHT = 48
REFRACTORY_SAMPLES = 30
T_WAVE_SAMPLES = 52
P_WAVE_SAMPLES = 76
EARLIEST_LARGE_SAMPLES = 45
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
    height: int
    has_rival: bool  # a peak nearly as high as the beat before was passed over


class Detector:
    def __init__(self) -> None:
        self._level = 0  # the usual height of a beat
        # Sizes of R waves. Unlike its height, a beat's size hardly shrinks as it broadens.
        self._usual_size = self._last_size = 0
        self._noise = 0
        self._has_rival = False
        self._trust = 0  # grows with each beat that stands clear of its surroundings
        self._mean_rr_q4 = FIRST_MEAN_RR_SAMPLES << 4
        self.restart(0)

    def restart(self, now: int) -> None:
        """Begin a new run of samples at `now`, with the levels of the last."""
        self._last_sample = now - 1
        self.forget_last_beat(now)

    def heart_rate_bpm(self, now: int) -> int:
        if not self._last_rr or now - self._last_sample >= RR_MAX_SAMPLES:
            return 0
        return (60 * SAMPLE_RATE_HZ * 16 + self._mean_rr_q4 // 2) // self._mean_rr_q4

    def forget_last_beat(self, now: int) -> None:
        """A span of the signal was missing or unusable, so the next interval is unknown."""
        self._latest_peak = now
        self._last_height = self._last_rr = 0
        self._candidate: Peak | None = None

    def judge(self, peak: Peak) -> Detection | None:
        """The beat, if the peak is one. Else it counts as noise, and may become the candidate."""
        self._latest_peak = peak.released
        if peak.height >= MIN_HEIGHT and (self._is_learning() or peak.height > self._level >> 3):
            rr = peak.r_sample - self._last_sample
            if rr > 0 and not self._last_height:
                rr = RR_MAX_SAMPLES
            if rr < REFRACTORY_SAMPLES or self._is_step(peak):
                self._pass_over(peak)
                return None
            is_soon = self._may_be_t_wave(rr)
            if self._level and peak.height > self._threshold(rr, is_soon):
                return self._accept(peak, peak.released)
            self._pass_over(peak)
            is_best = not self._candidate or peak.height > self._candidate.height
            if is_best and not is_soon and not self._may_be_p_wave(peak, rr):
                self._candidate = peak
        noise = min(8 * peak.floor, peak.height, self._level)
        self._noise += (noise - self._noise) >> (2 if noise > self._noise else 4)
        if peak.released - self._last_sample >= RR_MAX_SAMPLES:
            self._level -= self._level >> 3
        return None

    def take_wave(self, peak: Peak, period_samples: int) -> Detection | None:
        """In place of `judge` during flutter, when any peak that is not too soon is a beat."""
        self._latest_peak = peak.released
        if peak.r_sample - self._last_sample < 5 * period_samples >> 3:
            return None
        self._mean_rr_q4 += ((period_samples << 4) - self._mean_rr_q4) >> 2
        return self._become_last(peak, peak.released, self._interval(peak), False, Quality.FLUTTER)

    def search_back(self, end: int) -> Detection | None:
        """The candidate, if a beat is overdue before the sample `end`."""
        if not self._candidate:
            return None
        overdue = self._last_sample + SEARCH_BACK_LAG_SAMPLES + self._mean_rr(26)
        due = max(overdue, self._latest_peak + 1)
        expiry = self._candidate.r_sample + CANDIDATE_LIFE_SAMPLES
        if due < min(expiry, end):
            return self._accept(self._candidate, due)
        if expiry < end:
            self._candidate = None
        return None

    def distrust(self) -> None:
        """What it has been finding is noise, so its levels must follow the next beat at once."""
        self._trust = 0

    def restart_mean(self) -> None:
        """The last interval is the first of a heart, so the mean of those before is worthless."""
        if self._last_rr:
            self._mean_rr_q4 = min(self._last_rr, MEAN_RR_MAX_SAMPLES) << 4

    def _is_learning(self) -> bool:
        return self._trust < TRUST_LEARNED

    def _is_noisy(self) -> bool:
        return self._noise > 3 * self._level >> 4

    def _mean_rr(self, sixteenths: int) -> int:
        return sixteenths * self._mean_rr_q4 >> 8

    def _may_be_t_wave(self, rr: int) -> bool:
        """The span follows the last interval too, or T waves once counted would halve it."""
        return rr < min(T_WAVE_SAMPLES, max(self._mean_rr(9), 9 * self._last_rr >> 4))

    def _may_be_p_wave(self, peak: Peak, rr: int) -> bool:
        """All that is left of a blocked beat is its P wave: low, small and ahead of time."""
        return (
            not self._is_learning()
            and peak.released - self._last_sample < RR_MAX_SAMPLES
            and peak.height < 3 * self._level >> 4
            and peak.size < 3 * self._usual_size >> 4
            and abs(rr - self._mean_rr(16)) > self._mean_rr(2)
        )

    def _pass_over(self, peak: Peak) -> None:
        self._has_rival |= 4 * peak.height > 3 * self._last_height

    def _is_step(self, peak: Peak) -> bool:
        most_lopsided = 4 if self._is_noisy() and not self._is_learning() else 16
        return most_lopsided * min(peak.rise, peak.fall) <= max(peak.rise, peak.fall)

    def _threshold(self, rr: int, is_soon: bool) -> int:
        threshold = self._noise + (3 * (self._level - self._noise) >> 4)
        if rr < self._mean_rr(12):
            threshold += max(self._noise - (self._level >> 3), 0)
        if is_soon:
            threshold = max(threshold, 7 * min(self._last_height, self._level) >> 3)
        return threshold

    def _interval(self, peak: Peak) -> int:
        return min(peak.r_sample - self._last_sample, RR_MAX_SAMPLES) if self._last_height else 0

    def _accept(self, peak: Peak, now: int) -> Detection:
        rr = self._interval(peak)
        towers = peak.height > 4 * self._level
        resets_level = self._is_learning() and (towers or 4 * peak.height < self._level)
        retracts = 0 < rr < RR_MAX_SAMPLES and self._last_was_false(peak.height, rr)
        if retracts:
            rr = min(rr + self._last_rr, RR_MAX_SAMPLES) if self._last_rr else 0
        elif self._last_height:
            self._learn_from_last_beat()
        if resets_level:
            self._level, self._noise = peak.height, min(self._noise, peak.height >> 2)
            self._usual_size = peak.size
        if self._is_learning():
            self._noise = min(self._noise, 8 * peak.floor)
        stands_clear = peak.height > 6 * peak.floor
        change = 1 if stands_clear and not towers else -1
        self._trust = min(max(self._trust + change, 0), TRUST_MAX)
        quality = Quality.NOISY if self._is_noisy() else Quality.CLEAR
        if self._is_learning() and not stands_clear:
            quality = Quality.UNREADABLE
        return self._become_last(peak, now, rr, retracts, quality)

    def _become_last(
        self, peak: Peak, now: int, rr: int, retracts: bool, quality: Quality
    ) -> Detection:
        self._last_sample, self._last_rr = peak.r_sample, rr
        self._last_height, self._last_size = peak.height, peak.size
        has_rival, self._has_rival, self._candidate = self._has_rival, False, None
        return Detection(now, peak.r_sample, rr, retracts, quality, peak.height, has_rival)

    def _last_was_large(self) -> bool:
        """A broad beat is low, for want of curvature. In a quiet signal its size speaks for it."""
        return (
            not self._is_learning()
            and self._last_rr >= EARLIEST_LARGE_SAMPLES
            and self._last_size > 9 * self._usual_size >> 4
            and self._noise < 3 * self._level >> 5
        )

    def _last_was_false(self, height: int, rr: int) -> bool:
        last, usual = self._last_height, min(height, self._level)
        if self._is_learning() and height > 4 * last:
            return True
        if self._last_was_large():
            return False
        if rr < P_WAVE_SAMPLES and last < usual >> 1:
            return True
        splits_one_interval = self._last_rr > 0 and self._last_rr + rr < self._mean_rr(19)
        # Without the test of likeness, a sudden doubling of the rate would lose every other beat.
        is_unlike = self._is_noisy() and abs(last - height) > height >> 3
        return splits_one_interval and (is_unlike or last < 11 * usual >> 4)

    def _follow_level(self, level: int, value: int) -> int:
        return level + ((min(value, 5 * level >> 2) - level) >> (1 if self._is_learning() else 3))

    def _learn_from_last_beat(self) -> None:
        self._level = self._follow_level(self._level, self._last_height)
        self._usual_size = self._follow_level(self._usual_size, self._last_size)
        if self._last_rr:
            rr_q4 = min(self._last_rr, MEAN_RR_MAX_SAMPLES) << 4
            self._mean_rr_q4 += (rr_q4 - self._mean_rr_q4) >> (1 + (self._trust >> 2))
