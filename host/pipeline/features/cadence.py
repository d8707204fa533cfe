"""When the next beat is expected, by a heart that may speed up, slow down and drop beats.

A healthy heart changes its rate gradually, and a run of early beats starts abruptly. So the
expected interval follows every gradual change, and stands still after an abrupt one.
Twin: bf_cadence.c.
"""

from typing import NamedTuple

import numpy as np

from ..integers import INT16_MAX, Ints, ratio_q8
from .batch import BeatBatch
from .p_wave import P_WAVE_PART, PWave
from .parts import CorePart
from .timing import Timing

CADENCE_PART = CorePart(
    "cadence", ("features/bf_cadence.c", "features/bf_cadence.h"), (P_WAVE_PART,)
)

ON_TIME_Q8 = 256
ABRUPT_Q8 = 223
PAUSE_Q8 = 320
PAUSE_AFTER_EARLY_Q8 = 448
DROPPED_MARGIN_Q8 = 40
PAUSE_MEMORY_BEATS = 12
SUPPORT_AFTER_PAUSE = 8
DOUBT_IF_USUAL_P = 32
DOUBT_IF_ODD_P = 2
RUN_DRIFT_SHIFT = 6
FIRST_SWAY_Q12 = 160
SWAY_MAX_Q12 = 640
FIRST_IRREGULARITY_Q12 = 120
IRREGULARITY_MAX_Q12 = 600
SEEN_MAX = 32
LATE_MAX_Q8 = 300
P_EXCESS_MAX_Q8 = 128

_BYTE_MAX = 255


class CadenceMeasures(NamedTuple):
    expected_q4: Ints  # 0 if the interval is unknown
    over_expected_q8: Ints
    pair_q8: Ints  # this interval and the one before, over the usual one
    sway_q12: Ints  # how far an ordinary interval strays from the usual one
    irregularity_q12: Ints
    early_share_q12: Ints
    seen: Ints


class Cadence:
    def __init__(self) -> None:
        self._seen = 0
        self._support = 0  # intervals that have borne out the usual one
        self._run_beats = 0  # early beats in a row
        self._run_doubt = 0  # grows until the run is taken for the new rate
        self._pause_wait = 0  # beats for which the last pause is remembered
        self._previous = self._before_previous = self._usual_q4 = 0
        self._sway_q12 = FIRST_SWAY_Q12
        self._irregularity_q12 = FIRST_IRREGULARITY_Q12
        self._early_share_q12 = 0

    def update(self, beats: BeatBatch) -> CadenceMeasures:
        wave = beats.measured(PWave)
        has_usual_p = wave.distance_q8 < (3 * wave.usual_distance_q12 >> 5) + 8
        rows = []
        for rr, is_usual in zip(beats.rr.tolist(), has_usual_p.tolist(), strict=True):
            sway_q12 = self._sway_q12
            ratios = self._take(rr, is_usual) if rr else (0, ON_TIME_Q8, 2 * ON_TIME_Q8)
            rows.append(
                (*ratios, sway_q12, self._irregularity_q12, self._early_share_q12, self._seen)
            )
        return CadenceMeasures(*np.array(rows, np.int64).T.clip(max=INT16_MAX))

    def _take(self, rr: int, has_usual_p: bool) -> tuple[int, int, int]:
        if self._seen:
            self._follow_irregularity(rr)
        else:
            self._usual_q4, self._previous = rr << 4, rr
        usual_q4 = self._usual_q4
        expected_q4 = usual_q4 if self._run_beats else min(usual_q4, self._previous << 4)
        over_expected_q8 = (rr << 12) // expected_q4
        pair_q8 = (rr + self._previous << 12) // usual_q4
        self._pause_wait = max(self._pause_wait - 1, 0)
        is_early = over_expected_q8 < ABRUPT_Q8
        if is_early:
            self._take_early(rr << 4, has_usual_p)
        else:
            over_usual_q8 = (rr << 12) // usual_q4
            take = self._take_pause if over_usual_q8 > PAUSE_Q8 else self._take_ordinary
            take(rr << 4, over_usual_q8)
            self._run_beats = self._run_doubt = 0
        self._early_share_q12 += (4096 * is_early - self._early_share_q12) >> 4
        self._previous, self._before_previous = rr, self._previous
        self._seen = min(self._seen + 1, SEEN_MAX)
        return expected_q4, over_expected_q8, pair_q8

    def _memory_shift(self) -> int:
        """The first beats count for much."""
        return 1 + (self._seen >= 2) + (self._seen >= 6) + (self._seen >= 14)

    def _take_early(self, rr_q4: int, has_usual_p: bool) -> None:
        """A run becomes the new rate after eight beats with the usual P wave, after 128 with
        another, or when it has outlasted the rate before it."""
        self._run_doubt += DOUBT_IF_USUAL_P if has_usual_p else DOUBT_IF_ODD_P
        self._run_beats += 1
        self._usual_q4 += (rr_q4 - self._usual_q4) >> RUN_DRIFT_SHIFT
        if self._run_beats > self._support + 1 or self._run_doubt > _BYTE_MAX:
            self._usual_q4, self._support = rr_q4, self._run_beats
            self._run_beats = self._run_doubt = 0

    def _take_pause(self, rr_q4: int, over_usual_q8: int) -> None:
        """A dropped beat, a pause that makes up for an early beat and a lone pause say nothing
        about the rate. Pauses that keep coming are the heart's own slow beat."""
        is_dropped = any(abs(over_usual_q8 - n * ON_TIME_Q8) < DROPPED_MARGIN_Q8 for n in (2, 3))
        if is_dropped or (self._run_beats and over_usual_q8 <= PAUSE_AFTER_EARLY_Q8):
            return
        if self._pause_wait or self._seen < 3:
            self._usual_q4 += (min(rr_q4, 2 * self._usual_q4) - self._usual_q4) >> 1
            self._support = min(self._support, SUPPORT_AFTER_PAUSE)
        self._pause_wait = PAUSE_MEMORY_BEATS

    def _take_ordinary(self, rr_q4: int, over_usual_q8: int) -> None:
        self._usual_q4 += (rr_q4 - self._usual_q4) >> (3 if self._run_beats else 1)
        self._support = min(self._support + 1, _BYTE_MAX)
        if self._seen and not self._run_beats:
            sway = min(abs(over_usual_q8 - ON_TIME_Q8) << 4, SWAY_MAX_Q12)
            self._sway_q12 += (sway - self._sway_q12) >> self._memory_shift()

    def _follow_irregularity(self, rr: int) -> None:
        """Ectopic beats repeat an interval of the last two or return to the usual one;
        fibrillation does neither."""
        from_usual = abs((rr << 4) - self._usual_q4) >> 4
        change = min(abs(rr - self._previous), abs(rr - self._before_previous), from_usual)
        change = min((change << 12) // rr, IRREGULARITY_MAX_Q12)
        self._irregularity_q12 += (change - self._irregularity_q12) >> self._memory_shift()


def rr_over_expected(beats: BeatBatch) -> Ints:
    return beats.measured(Cadence).over_expected_q8


def punctuality(beats: BeatBatch) -> Ints:
    """An atrial beat is early, in a heart that sways little, with another P wave and a longer
    interval after it. The weights are those of a logistic regression on the training patients."""
    cadence, wave = beats.measured(Cadence), beats.measured(PWave)
    is_known = (beats.next_rr > 0) & (cadence.expected_q4 > 0)
    next_q8 = np.where(is_known, ratio_q8(beats.next_rr << 4, cadence.expected_q4), ON_TIME_Q8)
    p_excess = (wave.distance_q8 - (wave.usual_distance_q12 >> 4)).clip(0, P_EXCESS_MAX_Q8)
    quarters: Ints = (
        3 * cadence.over_expected_q8
        + np.minimum(beats.measured(Timing).over_previous_q8, LATE_MAX_Q8)
        + (cadence.sway_q12 >> 1)
        - (11 * p_excess >> 4)
        - (np.minimum(next_q8, LATE_MAX_Q8) - ON_TIME_Q8)
    )
    return quarters >> 2


def rr_pair_over_usual(beats: BeatBatch) -> Ints:
    return beats.measured(Cadence).pair_q8


def rr_length(beats: BeatBatch) -> Ints:
    return beats.rr


def early_share(beats: BeatBatch) -> Ints:
    return beats.measured(Cadence).early_share_q12 >> 4


def intervals_seen(beats: BeatBatch) -> Ints:
    return beats.measured(Cadence).seen


def recent_disorder(beats: BeatBatch) -> Ints:
    usual_q8 = beats.measured(PWave).usual_distance_q12 >> 4
    disorder: Ints = beats.measured(Cadence).irregularity_q12 * usual_q8 * usual_q8 >> 14
    return disorder
